(** * Words as numbers

    The three encodings differ only in three figures: the step from one digit to the
    next, the radix, and the clearance that a word's value keeps below the next digit.
    [room] is the one inequality between them, and [separation] what follows from it:
    the intervals of the words of one length lie in the order of a dictionary. *)

From Coq Require Import Arith Bool List NArith ZArith QArith Lia Lqa.
From ExactNDA Require Import Statement Checker Soundness Construction Wiring.
Import ListNotations.
Local Open Scope nat_scope.

(** ** The number of a word's beginning *)

(** The inverse of [spell], for the first so many symbols of a word. *)
Fixpoint rank (count length : nat) (w : word) : nat :=
  match length with
  | 0 => 0
  | S shorter => first w * count ^ shorter + rank count shorter (rest w)
  end.

Lemma power_positive count length : 0 < count -> 0 < count ^ length.
Proof. induction length; simpl; nia. Qed.

Lemma first_and_rest count w : 0 < count -> over count w -> first w < count /\ over count (rest w).
Proof. intros ? []; split; auto; constructor. Qed.

Lemma rank_below count length : 0 < count -> forall w, over count w -> rank count length w < count ^ length.
Proof.
  intros P; induction length as [|length IH]; intros w O; simpl; [lia|].
  destruct (first_and_rest _ _ P O) as [? ?%IH]; nia.
Qed.

Lemma quotient_and_remainder a r size : r < size -> (a * size + r) / size = a /\ (a * size + r) mod size = r.
Proof. intros; split; symmetry; [apply Nat.div_unique with r|apply Nat.mod_unique with a]; lia. Qed.

Lemma within_blocks i blocks size : i < blocks * size -> i / size < blocks /\ i mod size < size.
Proof.
  intros I; assert (P : size <> 0) by nia.
  pose proof (Nat.div_mod i size P); pose proof (Nat.mod_upper_bound i size P); nia.
Qed.

Lemma spell_rank count length : 0 < count -> forall w, over count w ->
  spell count length (rank count length w) = front length w.
Proof.
  intros P; induction length as [|length IH]; intros w O; [reflexivity|]; cbn [spell rank front].
  destruct (first_and_rest _ _ P O) as [_ R].
  destruct (quotient_and_remainder (first w) _ _ (rank_below _ length P _ R)) as [-> ->]; now rewrite IH.
Qed.

Lemma spell_over count length : forall i, i < count ^ length -> over count (spell count length i).
Proof.
  induction length as [|length IH]; intros i I; constructor; apply within_blocks in I as []; [|apply IH]; assumption.
Qed.

Lemma front_length length : forall w, List.length (front length w) = length.
Proof. induction length; simpl; auto. Qed.

(** ** Digits *)

Local Open Scope Q_scope.

Definition stride (d : scheme) : Q := match d with Cantor => 2 | _ => 1 end.

Lemma stride_bounds d : 1 <= stride d.
Proof. destruct d; simpl; lra. Qed.

Lemma place_in_seq count : forall a s, (a <= s < a + count)%nat -> place s (seq a count) = Z.of_nat (s - a).
Proof. induction count as [|count IH]; intros a s ?; [lia|]; simpl; destruct (Nat.eqb_spec s a); [|rewrite IH]; lia. Qed.

Lemma digit_value d count s : (s < count)%nat -> digit d (seq 0 count) s == stride d * rational s.
Proof.
  intros; unfold digit, rational; rewrite place_in_seq, Nat.sub_0_r by lia.
  destruct d; cbn [stride]; rewrite ?inject_Z_mult; change (inject_Z 2) with 2; ring.
Qed.

Lemma power_of_two_above z : (0 < z)%Z -> inject_Z z <= inject_Z (2 ^ Z.log2_up z).
Proof. intros; rewrite <- Zle_Qle; apply Z.log2_up_le_pow2; lia. Qed.

Lemma base_value d count :
  match d with
  | Goedel => base d (seq 0 count) == rational count
  | Cantor => base d (seq 0 count) == 2 * rational count - 1
  | Dyadic => rational count + 1 <= base d (seq 0 count)
  end.
Proof.
  unfold base, rational; rewrite seq_length; destruct d; [reflexivity| |].
  - unfold Z.sub; rewrite inject_Z_plus, inject_Z_mult; reflexivity.
  - change 1 with (inject_Z 1); rewrite <- inject_Z_plus; apply power_of_two_above; lia.
Qed.

(** The leading digit leaves room for any value up to 1 behind it. *)
Lemma state_base_holds d count : (0 < count)%nat ->
  stride d * (rational count - 1) + 1 <= state_base d (seq 0 count).
Proof.
  intros; pose proof (base_value d count); destruct d; cbn [state_base stride] in *; try lra.
  rewrite seq_length; pose proof (power_of_two_above (Z.of_nat count) ltac:(lia)); unfold rational; lra.
Qed.

(** Interval i has its edge at [low]. A value t in interval [own] is not before the edges
    up to its own, and keeps a margin below the later ones. *)
Definition in_order (margin : Q) (own : nat) (t : Q) (i : nat) (low : Q) : Prop :=
  ((i <= own)%nat -> low <= t) /\ ((own < i)%nat -> t + margin < low).

(** One more digit in front keeps that order. *)
Lemma in_order_behind d size a own i margin t low : (own < size)%nat ->
  0 <= t -> t + margin < stride d -> 0 <= low < stride d ->
  in_order margin own t (i mod size) low ->
  in_order margin (a * size + own) (stride d * rational a + t) i (stride d * rational (i / size) + low).
Proof.
  intros O ? ? ? [before beyond]; pose proof (stride_bounds d).
  pose proof (Nat.div_mod i size ltac:(lia)); pose proof (Nat.mod_upper_bound i size ltac:(lia)).
  destruct (lt_eq_lt_dec (i / size) a) as [[L|E]|L].
  - split; [intros _; apply rational_lt in L|]; nra || nia.
  - rewrite E in *; split; intros; [specialize (before ltac:(lia))|specialize (beyond ltac:(lia))]; lra.
  - split; [|intros _; apply rational_lt in L]; nra || nia.
Qed.

Lemma in_order_divided margin own t i low radix margin' t' low' : 0 < radix ->
  margin' == margin / radix -> t' == t / radix -> low' == low / radix ->
  in_order margin own t i low -> in_order margin' own t' i low'.
Proof.
  intros R%Qinv_lt_0_compat M T L [before beyond]; unfold Qdiv in *.
  split; [intros ?%before|intros ?%beyond]; nra.
Qed.

(** ** The values of words *)

Section Words.
  Variables (d : scheme) (count : nat).
  Hypothesis has_blank : (0 < count)%nat.
  Notation radix := (base d (seq 0 count)).
  Notation worth := (psi_side d (seq 0 count)).

  Definition margin : Q := match d with Goedel => 0 | Cantor => 1 | Dyadic => / radix end.

  Lemma radix_at_least_1 : 1 <= radix.
  Proof.
    pose proof (base_value d count); pose proof (rational_lt _ _ has_blank) as P.
    change (rational 0) with 0 in P; destruct d; lra.
  Qed.

  Lemma room :
    (if has_gaps d then 0 < margin else 0 <= margin) /\ 0 < stride d - margin <= 1 /\
    stride d * rational count - margin <= (stride d - margin) * radix.
  Proof.
    pose proof (base_value d count); pose proof (rational_lt _ _ has_blank) as P; change (rational 0) with 0 in P.
    pose proof radix_at_least_1; assert (/ radix * radix == 1) by (field; lra).
    assert (0 < / radix) by (apply Qinv_lt_0_compat; lra).
    unfold margin; destruct d; cbn [stride has_gaps]; nra.
  Qed.

  Lemma margin_nonneg : 0 <= margin.
  Proof. destruct room as [? _], (has_gaps d); lra. Qed.

  Lemma blank_digit : digit d (seq 0 count) 0 == 0.
  Proof. rewrite digit_value by assumption; change (rational 0) with 0; ring. Qed.

  Lemma worth_by_first w : over count w -> worth w == (stride d * rational (first w) + worth (rest w)) / radix.
  Proof.
    intros [|s others S _]; cbn [psi_side first rest hd tl]; [|now rewrite digit_value].
    change (rational 0) with 0; unfold Qdiv; ring.
  Qed.

  Lemma worth_range w : over count w -> 0 <= worth w /\ worth w + margin < stride d.
  Proof.
    destruct room as (_ & ? & ?); pose proof radix_at_least_1; pose proof (stride_bounds d).
    induction 1 as [|s w S _ [? ?]]; cbn [psi_side]; [lra|]; rewrite digit_value by assumption.
    pose proof (rational_nonneg s); apply rational_lt in S.
    split; [apply Qle_shift_div_l; nra|].
    enough ((stride d * rational s + worth w) / radix < stride d - margin) by lra.
    apply Qlt_shift_div_r; nra.
  Qed.

  (** The width of the interval of a word of this length. *)
  Fixpoint narrow (length : nat) : Q := match length with O => 1 | S shorter => narrow shorter / radix end.

  Lemma narrow_range length : 0 < narrow length <= 1.
  Proof.
    pose proof radix_at_least_1; induction length; cbn [narrow]; [lra|].
    split; [apply Qlt_shift_div_l|apply Qle_shift_div_r]; lra.
  Qed.

  Lemma worth_app a b : worth (a ++ b) == worth a + narrow (length a) * worth b.
  Proof.
    pose proof radix_at_least_1.
    induction a as [|s a IH]; cbn [app psi_side length narrow]; [ring|rewrite IH; field; lra].
  Qed.

  (** What [in_order_behind] asks of the values behind the digit. *)
  Lemma behind_a_digit length a w i : over count w -> (i mod count ^ length < count ^ length)%nat ->
    let low := worth (spell count length (i mod count ^ length)) in
    in_order (margin * narrow length) (rank count length w) (worth w) (i mod count ^ length) low ->
    in_order (margin * narrow length) (a * count ^ length + rank count length w)
             (stride d * rational a + worth w) i (stride d * rational (i / count ^ length) + low).
  Proof.
    intros O I low; pose proof margin_nonneg; pose proof (narrow_range length); destruct (worth_range _ O).
    destruct (worth_range _ (spell_over _ _ _ I)).
    apply in_order_behind; [now apply rank_below|assumption|nra|unfold low; lra].
  Qed.

  Lemma separation length : forall w i, over count w -> (i < count ^ length)%nat ->
    in_order (margin * narrow length) (rank count length w) (worth w) i (worth (spell count length i)).
  Proof.
    pose proof radix_at_least_1; induction length as [|length IH]; intros w i O I.
    - split; [intros _; now apply worth_range|simpl in *; lia].
    - apply within_blocks in I as [J I]; destruct (first_and_rest _ _ has_blank O) as [_ R].
      eapply in_order_divided with (radix := radix); [lra| | | |apply (behind_a_digit length (first w) (rest w) i); auto].
      + cbn [narrow]; field; lra.
      + now apply worth_by_first.
      + cbn [spell psi_side]; now rewrite digit_value.
  Qed.
End Words.
