(** * The checker is sound

    [check_sound] and [runs_sound], at the end, are all that a claim uses. *)

From Coq Require Import Arith Bool List NArith QArith FMapPositive Lia Lqa.
From ExactNDA Require Import Statement Checker.
Import ListNotations.
Local Open Scope Q_scope.

Ltac split_ands :=
  repeat match goal with H : _ && _ = true |- _ => apply andb_true_iff in H; destruct H end.

Lemma all2_Forall2 {A B} (test : A -> B -> bool) a b :
  all2 test a b = true -> Forall2 (fun x y => test x y = true) a b.
Proof. revert b; induction a; destruct b; simpl; intros; try discriminate; split_ands; auto. Qed.

Lemma Forall2_weaken {A B} (P R : A -> B -> Prop) a b :
  (forall x y, P x y -> R x y) -> Forall2 P a b -> Forall2 R a b.
Proof. induction 2; auto. Qed.

Lemma all_below test count s : forallb test (seq 0 count) = true -> (s < count)%nat -> test s = true.
Proof. intros H ?. apply (proj1 (forallb_forall _ _) H), in_seq; lia. Qed.

Lemma le_cases a b : if Qle_bool a b then a <= b else b < a.
Proof.
  destruct (Qle_bool a b) eqn:E; [now apply Qle_bool_iff|].
  apply Qnot_le_lt; rewrite <- Qle_bool_iff; congruence.
Qed.

Ltac compare a b := pose proof (le_cases a b); destruct (Qle_bool a b).

(** ** Forms stand for numbers *)

Fixpoint dot (l ts : list Q) : Q :=
  match l with [] => 0 | a :: l => a * hd 0 ts + dot l (tl ts) end.

Definition worth (ts : list Q) (f : form) (x : Q) : Prop := fst f + dot (snd f) ts == x.
Definition in_unit : list Q -> Prop := Forall (fun t => 0 <= t < 1).

Lemma plus_right a b : plus a b == a + b.
Proof.
  unfold plus; destruct (Pos.eqb_spec (Qden a) (Qden b)) as [E|]; [|reflexivity].
  unfold Qeq, Qplus; simpl; rewrite <- E, Pos2Z.inj_mul; ring.
Qed.

Lemma worth_equal ts f x y : worth ts f x -> x == y -> worth ts f y.
Proof. unfold worth; lra. Qed.

Lemma worth_constant ts q : worth ts (constant q) q.
Proof. unfold worth; simpl; lra. Qed.

Lemma dot_add a : forall b ts, dot (add_lists a b) ts == dot a ts + dot b ts.
Proof. induction a; destruct b; intros; simpl; try rewrite IHa, plus_right; ring. Qed.

Lemma worth_add ts f g x y : worth ts f x -> worth ts g y -> worth ts (add f g) (x + y).
Proof. unfold worth; simpl; rewrite dot_add, plus_right; lra. Qed.

Lemma dot_scale k l : forall ts, dot (map (Qmult k) l) ts == k * dot l ts.
Proof. induction l; intros; simpl; try rewrite IHl; ring. Qed.

Lemma worth_scale ts k f x : worth ts f x -> worth ts (scale k f) (k * x).
Proof. unfold worth; simpl; intros <-; rewrite dot_scale; ring. Qed.

Lemma dot_reduce l : forall ts, dot (map Qred l) ts == dot l ts.
Proof. induction l; intros; cbn [map dot]; [|rewrite IHl, Qred_correct]; reflexivity. Qed.

Lemma worth_reduce ts f x : worth ts f x -> worth ts (reduce f) x.
Proof. unfold worth, reduce; cbn [fst snd]; now rewrite dot_reduce, Qred_correct. Qed.

Lemma nought q : is_nought q = true -> q == 0.
Proof. destruct q as [[] ?]; now try discriminate. Qed.

Lemma dot_nought l : forallb is_nought l = true -> forall ts, dot l ts == 0.
Proof. induction l; simpl; intros; split_ands; [|rewrite IHl, (nought a) by auto]; ring. Qed.

Lemma worth_zero ts f x : is_zero f = true -> worth ts f x -> x == 0.
Proof. unfold is_zero, worth; intros ? <-; split_ands; rewrite dot_nought, (nought (fst f)) by auto; ring. Qed.

(** The last part is what keeps a Heaviside unit off right up to its threshold. *)
Lemma dot_bounds l : forall ts, in_unit ts ->
  fall l <= dot l ts <= rise l /\ (dot l ts < rise l \/ dot l ts <= 0).
Proof.
  induction l as [|a l IH]; intros ts U; simpl; [lra|].
  assert (0 <= hd 0 ts < 1 /\ in_unit (tl ts)) as [? U'] by (destruct U; simpl; split; auto; try lra; constructor).
  specialize (IH _ U'); compare a 0; compare 0 a; nra.
Qed.

Lemma activate_right ts a f g x :
  in_unit ts -> worth ts f x -> activate_form a f = Some g -> worth ts g (activate a x).
Proof.
  intros U W; pose proof (dot_bounds (snd f) ts U); pose proof (worth_reduce _ _ _ W).
  unfold activate_form, activate; unfold worth in W.
  destruct a; compare (fst f + rise (snd f)) 0; compare 0 (fst f + fall (snd f)); compare 0 (fst f); compare 0 x;
    simpl; intros E; inversion E; subst; auto; unfold worth; cbn [constant fst snd dot]; lra.
Qed.

(** ** A pass on forms is a pass *)

Lemma succ_pos_injective a b : N.succ_pos a = N.succ_pos b -> a = b.
Proof. intros E; now rewrite <- (N.pos_pred_succ a), E, N.pos_pred_succ. Qed.

Section Pass.
  Variable ts : list Q.
  Hypothesis U : in_unit ts.

  Definition agree (m : forms) (v : values) : Prop := forall n, worth ts (get m n) (value v n).

  Lemma agree_put m v n f x : agree m v -> worth ts f x -> agree (put n f m) ((n, x) :: v).
  Proof.
    intros A W k; unfold get, put; simpl; destruct (N.eqb_spec k n) as [->|different].
    - now rewrite PositiveMap.gss.
    - rewrite PositiveMap.gso; [apply A|].
      now intros E%succ_pos_injective.
  Qed.

  Lemma input_right m v ss : agree m v -> worth ts (input_form m ss) (input v ss).
  Proof.
    intros A; induction ss as [|s ss IH]; simpl; [apply worth_constant|].
    destruct (is_zero (get m (source s))) eqn:Z.
    - apply (worth_equal _ _ _ _ IH); rewrite (worth_zero _ _ _ Z (A _)); ring.
    - apply worth_add; auto using worth_scale.
  Qed.

  Lemma update_right m v group : agree m v -> forall m', update_forms m group = Some m' -> agree m' (update v group).
  Proof.
    intros A; induction group as [|u group IH]; simpl; intros m' E; [now inversion E; subst|].
    destruct (activate_form _ _) eqn:F, (update_forms m group); inversion E; subst.
    apply agree_put; [now apply IH|]. eapply activate_right; eauto using input_right.
  Qed.

  Lemma schedule_right groups : forall m v m',
    agree m v -> run_schedule m groups = Some m' -> agree m' (fold_left update groups v).
  Proof.
    induction groups as [|group groups IH]; simpl; intros m v m' A E; [now inversion E; subst|].
    destruct (update_forms m group) eqn:F; [|discriminate]. eauto using update_right.
  Qed.

  Lemma pass_right n fs point outputs :
    Forall2 (worth ts) fs point -> pass_forms n fs = Some outputs -> Forall2 (worth ts) outputs (pass n point).
  Proof.
    unfold pass_forms, pass; intros W E.
    destruct (run_schedule _ _) as [m|] eqn:R; inversion E; subst; clear E.
    eapply schedule_right with (v := combine (point_units n) point ++ map (fun k => (k, 1)) (always_one n)) in R.
    - revert R; generalize (fold_left update (schedule n)
                              (combine (point_units n) point ++ map (fun k => (k, 1)) (always_one n))).
      intros v A; induction (point_units n); simpl; auto.
    - clear R. assert (ones : agree (fold_right (fun k => put k (constant 1)) (PositiveMap.empty form) (always_one n))
                                    (map (fun k => (k, 1)) (always_one n))).
      { induction (always_one n); simpl; auto using agree_put, worth_constant.
        intros k; unfold get; rewrite PositiveMap.gempty; apply worth_constant. }
      generalize (point_units n); induction W; intros [|k units]; simpl; auto using agree_put.
  Qed.
End Pass.

(** ** A step carries out its plan, and the plan depends on the cell alone *)

Lemma carry_out_nothing ws : carry_out [] ws = ws.
Proof. induction ws; simpl; f_equal; assumption. Qed.

Lemma act_plan actions : forall tapes, act actions tapes = carry_out (plan_actions actions tapes) tapes.
Proof.
  induction actions as [|[s []] actions IH]; intros [|l [|r tapes]];
    try (symmetry; apply carry_out_nothing); simpl; rewrite IH; now destruct l, r.
Qed.

Lemma exchange_plan pairs : forall ws, exchange pairs ws = carry_out (plan_exchanges pairs) ws.
Proof.
  induction pairs as [|[taken given] pairs IH]; intros ws; [symmetry; apply carry_out_nothing|].
  destruct ws; simpl; now rewrite ?IH.
Qed.

Lemma step_plan m c : step_or_stay m c = At (fst (plan_step m c)) (carry_out (snd (plan_step m c)) (sides c)).
Proof.
  assert (stays : c = At (state c) (carry_out [] (sides c))) by (rewrite carry_out_nothing; now destruct c).
  unfold step_or_stay, step, plan_step; destruct (program m).
  - destruct (find _ _); cbn [option_map fst snd]; now rewrite ?act_plan.
  - destruct (has_accepted _ _ _); [assumption|]. destruct (find _ _); cbn [option_map fst snd]; now rewrite ?exchange_plan.
Qed.

Lemma find_alike {A} (f g : A -> bool) l : (forall x, In x l -> f x = g x) -> find f l = find g l.
Proof. induction l; simpl; intros H; auto. rewrite H, IHl; auto. Qed.

Lemma heads_local d symbols : forall tapes, under_heads symbols (map (front (S d)) tapes) = under_heads symbols tapes.
Proof. induction symbols; intros [|l [|r tapes]]; try reflexivity. cbn [map under_heads]; now rewrite IHsymbols. Qed.

Lemma actions_local d actions : forall tapes, plan_actions actions (map (front (S d)) tapes) = plan_actions actions tapes.
Proof.
  induction actions as [|[s []] actions IH]; intros [|l [|r tapes]]; try reflexivity; cbn [map plan_actions]; now rewrite IH.
Qed.

Lemma begins_local prefix : forall d w, (length prefix <= d)%nat -> begins_with prefix (front d w) = begins_with prefix w.
Proof. induction prefix; intros [|d] w; simpl; intros; try reflexivity; try lia. now rewrite IHprefix by lia. Qed.

Lemma take_local d pairs : (forall p, In p pairs -> length (fst p) <= d)%nat ->
  forall ws, can_take pairs (map (front d) ws) = can_take pairs ws.
Proof.
  induction pairs as [|[taken given] pairs IH]; intros H [|w ws]; try reflexivity; simpl in *.
  rewrite begins_local, IH; auto. apply (H (taken, given)); auto.
Qed.

Lemma acceptance_local m way q ws d : (0 < d)%nat ->
  has_accepted m way (At q (map (front d) ws)) = has_accepted m way (At q ws).
Proof. destruct d; [lia|]. unfold has_accepted; cbn [state sides]; now rewrite map_map. Qed.

Lemma rules_local q ws r : rule_fits (At q (map (front 1) ws)) r = rule_fits (At q ws) r.
Proof. unfold rule_fits; cbn [state sides]; now rewrite heads_local. Qed.

Lemma moves_local m way moves q ws r : program m = Automaton way moves -> In r moves ->
  move_fits (At q (map (front (depth m)) ws)) r = move_fits (At q ws) r.
Proof.
  intros P I; unfold depth; rewrite P.
  match goal with |- context [list_max ?l] => set (lengths := l) end; set (d := Nat.max 1 (list_max lengths)).
  assert (short : Forall (fun k => k <= d)%nat lengths) by (apply list_max_le; unfold d; lia).
  unfold move_fits; cbn [state sides]; rewrite take_local; [reflexivity|].
  intros p ?; apply (proj1 (Forall_forall _ _) short), (in_map (fun p : word * word => length (fst p))), in_flat_map; eauto.
Qed.

Lemma plan_local m q ws : plan_step m (At q (map (front (depth m)) ws)) = plan_step m (At q ws).
Proof.
  unfold plan_step; destruct (program m) as [rules|way moves] eqn:P.
  - unfold depth; rewrite P, (find_alike _ (rule_fits (At q ws))) by (intros; apply rules_local).
    cbn [state sides]; destruct (find _ _); now rewrite ?actions_local.
  - rewrite (find_alike _ (move_fits (At q ws))) by eauto using moves_local.
    rewrite acceptance_local; [reflexivity|]. unfold depth; rewrite P; lia.
Qed.

Lemma fitting_local m q ws : fitting m (At q (map (front (depth m)) ws)) = fitting m (At q ws).
Proof.
  unfold fitting; destruct (program m) as [rules|way moves] eqn:P; f_equal; apply filter_ext_in; intros r I.
  - unfold depth; rewrite P; apply rules_local.
  - eauto using moves_local.
Qed.

(** ** psi on forms is psi *)

Definition over (count : nat) : word -> Prop := Forall (fun s => s < count)%nat.
Definition all_over (ws : list word) (counts : list nat) : Prop := Forall2 (fun w count => over count w) ws counts.

Lemma over_skipn count n : forall w, over count w -> over count (skipn n w).
Proof. induction n; intros w H; auto. destruct H; simpl; [constructor|auto]. Qed.

Lemma over_checked count w : forallb (fun s => s <? count)%nat w = true -> over count w.
Proof. rewrite forallb_forall; intros H; apply Forall_forall; intros; now apply Nat.ltb_lt, H. Qed.

Lemma order_checked order count : check_order order count = true -> lists_all order count.
Proof.
  unfold check_order; intros; split_ands; split; [now apply Nat.eqb_eq|]. intros s ?.
  assert (E : among s order = true) by (now apply (all_below (fun s => among s order) count)).
  apply existsb_exists in E as (t & ? & E); apply Nat.eqb_eq in E; now subst.
Qed.

Section Side.
  Variables (d : scheme) (order : list nat) (count : nat).
  Hypothesis checked : check_side d order count = true.
  Notation psi1 := (psi_side d order).

  Lemma side_suits : lists_all order count /\ hd_error order = Some 0%nat.
  Proof.
    pose proof checked as C; unfold check_side in C; split_ands; split; auto using order_checked.
    destruct order as [|[] ?]; now try discriminate.
  Qed.

  Lemma side_has_blank : (0 < count)%nat /\ digit d order 0 == 0.
  Proof.
    destruct side_suits as [[<- _] E]; destruct order; inversion E; split; [simpl; lia|now destruct d].
  Qed.

  Lemma side_range w : over count w -> 0 <= psi1 w <= top d order /\ (0 < top d order -> psi1 w < top d order).
  Proof.
    pose proof checked as C; unfold check_side in C; split_ands.
    assert (0 < base d order) by (compare (base d order) 0; easy).
    assert (0 <= top d order) by now apply Qle_bool_iff.
    induction 1 as [|s w below _ IH]; simpl; [lra|].
    match goal with H : forallb _ _ = true |- _ => pose proof (all_below _ _ _ H below) as D end.
    cbv beta in D; apply andb_true_iff in D; rewrite !Qle_bool_iff in D.
    repeat split; [apply Qle_shift_div_l|apply Qle_shift_div_r|intros; apply Qlt_shift_div_r]; lra.
  Qed.

  Lemma side_unknown w : over count w -> exists t, 0 <= t < 1 /\ top d order * t == psi1 w.
  Proof.
    intros H; apply side_range in H; compare (top d order) 0; [exists 0; lra|].
    exists (psi1 w / top d order); repeat split; [apply Qle_shift_div_l|apply Qlt_shift_div_r|field]; lra.
  Qed.
End Side.

Section Blanks.
  Variables (d : scheme) (order : list nat).
  Hypothesis blank : digit d order 0 == 0.
  Notation psi1 := (psi_side d order).

  Lemma psi_behind p a b : psi1 a == psi1 b -> psi1 (p ++ a) == psi1 (p ++ b).
  Proof. intros; induction p; simpl; now rewrite ?IHp. Qed.

  (** Blanks that a cell spells out beyond the end of a side are worth nothing. *)
  Lemma psi_front k : forall n w, (n <= k)%nat -> psi1 (skipn n (front k w) ++ skipn k w) == psi1 (skipn n w).
  Proof.
    induction k as [|k IH]; intros [|n] w ?; try lia; [reflexivity| |].
    - pose proof (IH 0%nat (rest w) ltac:(lia)) as E; destruct w; simpl in *; rewrite ?skipn_nil in E; rewrite E; [|reflexivity].
      change (first []) with 0%nat; rewrite blank; unfold Qdiv; ring.
    - pose proof (IH n (rest w) ltac:(lia)) as E; destruct w; simpl in *; now rewrite ?skipn_nil in E.
  Qed.
End Blanks.

Lemma worth_prepend ts a b f x : worth ts f x -> worth ts (prepend a b f) ((a + x) / b).
Proof.
  intros; eapply worth_equal; [apply worth_scale, worth_add; eauto using worth_constant|unfold Qdiv; ring].
Qed.

Lemma worth_word ts d order p f w :
  worth ts f (psi_side d order w) -> worth ts (word_form d order p f) (psi_side d order (p ++ w)).
Proof. intros; induction p; simpl; auto using worth_prepend. Qed.

Definition sides_checked d : list (list nat) -> list nat -> Prop :=
  Forall2 (fun order count => check_side d order count = true).

Lemma worth_shifted t ts fs xs :
  Forall2 (worth ts) fs xs -> Forall2 (worth (t :: ts)) (map (fun f => (fst f, 0 :: snd f)) fs) xs.
Proof. induction 1; simpl; constructor; auto. unfold worth in *; simpl; lra. Qed.

Lemma unknowns_exist d k orders counts : sides_checked d orders counts -> forall ws, all_over ws counts ->
  exists ts, in_unit ts /\ Forall2 (worth ts) (unknowns d orders) (psi_sides d orders (map (skipn k) ws)).
Proof.
  induction 1 as [|order count orders counts C _ IH]; intros ws O; inversion O as [|w ? others ? W Os]; subst.
  - exists []; split; constructor.
  - destruct (IH _ Os) as (ts & U & F), (side_unknown _ _ _ C _ (over_skipn _ k _ W)) as (t & ? & E).
    exists (t :: ts); split; constructor; auto.
    + unfold worth; cbn [fst snd dot hd]; lra.
    + now apply worth_shifted.
Qed.

Lemma sides_right ts d k orders counts : sides_checked d orders counts -> forall ws p beyond,
  plan_fits k p counts = true -> Forall2 (worth ts) beyond (psi_sides d orders (map (skipn k) ws)) ->
  Forall2 (worth ts) (side_forms d orders (carry_out p (map (front k) ws)) beyond) (psi_sides d orders (carry_out p ws)).
Proof.
  induction 1 as [|order count orders counts C _ IH]; intros [|w ws] p beyond P F; simpl in *; try constructor.
  inversion F; subst; split_ands; constructor; auto.
  eapply worth_equal; [apply worth_word; eauto|]. rewrite <- app_assoc.
  apply psi_behind, (psi_front _ _ (proj2 (side_has_blank _ _ _ C))); now apply Nat.leb_le.
Qed.

Lemma psi_right ts e k counts q p ws : sides_checked (digits e) (orders e) counts -> plan_fits k p counts = true ->
  Forall2 (worth ts) (unknowns (digits e) (orders e)) (psi_sides (digits e) (orders e) (map (skipn k) ws)) ->
  Forall2 (worth ts) (psi_form e q (carry_out p (map (front k) ws))) (psi e (At q (carry_out p ws))).
Proof.
  intros C P F; unfold psi_form, psi; cbn [state sides].
  destruct (sides_right _ _ _ _ _ C _ _ _ P F); constructor; auto using worth_prepend.
Qed.

(** ** Every configuration lies in a cell that was checked *)

Lemma words_covered count k : (0 < count)%nat -> forall test w,
  all_words k count test = true -> over count w -> test (front k w) = true.
Proof.
  intros ?; induction k as [|k IH]; simpl; intros test w A O; auto.
  apply (IH (fun others => test (first w :: others))); [|destruct O; [constructor|assumption]].
  apply (all_below _ _ (first w) A); now destruct O.
Qed.

Lemma fronts_covered k counts : Forall (lt 0) counts -> forall test ws,
  all_fronts k counts test = true -> all_over ws counts -> test (map (front k) ws) = true.
Proof.
  induction 1 as [|count counts C _ IH]; intros test ws A O; inversion O as [|w ? others ? W Os]; subst; auto.
  apply (IH (fun others => test (front k w :: others))); auto.
  exact (words_covered _ _ C _ _ A W).
Qed.

Lemma sides_have_blanks d orders counts : sides_checked d orders counts -> Forall (lt 0) counts.
Proof. induction 1 as [|order count ? ? C]; constructor; auto. exact (proj1 (side_has_blank _ _ _ C)). Qed.

Lemma nothing_fits k counts : plan_fits k [] counts = true.
Proof. now induction counts. Qed.

Lemma plan_keeps_over k ws counts : all_over ws counts -> forall p, plan_fits k p counts = true -> all_over (carry_out p ws) counts.
Proof.
  induction 1; simpl; intros; split_ands; constructor; [|now apply IHForall2].
  apply Forall_app; split; [now apply over_checked|now apply over_skipn].
Qed.

Lemma outputs_match ts fs gs : all2 (fun f g => is_zero (add f (scale (-1) g))) fs gs = true ->
  forall xs ys, Forall2 (worth ts) fs xs -> Forall2 (worth ts) gs ys -> same_point xs ys.
Proof.
  intros A; apply all2_Forall2 in A; induction A as [|f g fs gs Z _ IH]; intros xs ys F G;
    inversion F as [|? x ? ? X]; inversion G as [|? y ? ? Y]; subst; constructor; [|now apply IH].
  pose proof (worth_zero _ _ _ Z (worth_add _ _ _ _ _ X (worth_scale _ (-1) _ _ Y))); lra.
Qed.

Lemma reduced_point ts fs xs : Forall2 (worth ts) fs xs -> forall ys, same_point ys xs -> Forall2 (worth ts) (map reduce fs) ys.
Proof.
  induction 1; intros ys S; inversion S; subst; simpl; constructor; auto.
  eapply worth_reduce, worth_equal; eauto; now symmetry.
Qed.

Lemma one_step n e m c point : check_steps n e m = true -> is_configuration m c -> same_point point (psi e c) ->
  is_configuration m (step_or_stay m c) /\ same_point (pass n point) (psi e (step_or_stay m c)).
Proof.
  destruct c as [q ws]; intros K [Q O] S; simpl in Q, O.
  apply andb_true_iff in K as [K cells]; apply andb_true_iff in K as [_ C]; apply all2_Forall2 in C.
  apply (all_below _ _ q) in cells; [|assumption].
  apply (fronts_covered _ _ (sides_have_blanks _ _ _ C) _ ws) in cells; [|assumption].
  unfold check_cell in cells; rewrite plan_local in cells; rewrite step_plan.
  destruct (plan_step m (At q ws)) as [next p]; cbn [fst snd sides].
  apply andb_true_iff in cells as [K outputs]; apply andb_true_iff in K as [known P].
  split; [split; [now apply Nat.ltb_lt|exact (plan_keeps_over _ _ _ O _ P)]|].
  destruct (unknowns_exist _ (depth m) _ _ C _ O) as (ts & U & F).
  pose proof (psi_right _ _ _ _ q [] _ C (nothing_fits _ _) F) as before; rewrite !carry_out_nothing in before.
  destruct (pass_forms _ _) eqn:E; [|discriminate].
  apply (outputs_match ts _ _ outputs); [|exact (psi_right _ _ _ _ _ _ _ C P F)].
  exact (pass_right _ U _ _ _ _ (reduced_point _ _ _ before _ S) E).
Qed.

Lemma iter_next {A} (f : A -> A) n x : N.iter (N.succ n) f x = f (N.iter n f x).
Proof. destruct n; [reflexivity|apply Pos.iter_succ]. Qed.

Lemma same_point_refl point : same_point point point.
Proof. induction point; now constructor. Qed.

(** A network that takes each single step takes any number of them. *)
Lemma all_steps n e m :
  (forall c point, is_configuration m c -> same_point point (psi e c) ->
     is_configuration m (step_or_stay m c) /\ same_point (pass n point) (psi e (step_or_stay m c))) ->
  forall c steps, is_configuration m c ->
    same_point (N.iter steps (pass n) (psi e c)) (psi e (N.iter steps (step_or_stay m) c)).
Proof.
  intros One c steps C.
  enough (is_configuration m (N.iter steps (step_or_stay m) c) /\
          same_point (N.iter steps (pass n) (psi e c)) (psi e (N.iter steps (step_or_stay m) c))) by tauto.
  induction steps as [|steps [? ?]] using N.peano_ind.
  - split; [assumption|apply same_point_refl].
  - rewrite !iter_next; now apply One.
Qed.

(** ** The machine is deterministic, and the network feeds forward *)

Lemma machine_checked m : Forall (lt 0) (alphabets m) -> check_machine m = true -> is_machine m.
Proof.
  intros P [S cells]%andb_true_iff; split; [now apply Nat.ltb_lt|]; intros [q ws] [Q O].
  apply (all_below _ _ q) in cells; [|assumption].
  apply (fronts_covered _ _ P _ ws) in cells; [|assumption].
  cbv beta zeta in cells; rewrite fitting_local in cells; now apply Nat.leb_le.
Qed.

Definition lists (set : PositiveMap.t unit) (known : list N) : Prop :=
  forall k, PositiveMap.mem (N.succ_pos k) set = true -> In k known.

Lemma lists_more numbers set known : lists set known -> lists (with_units numbers set) (numbers ++ known).
Proof.
  intros L; induction numbers as [|a numbers IH]; intros k M; [auto|].
  destruct (N.eq_dec a k) as [|different]; [now left|right; apply IH].
  cbn [with_units fold_right] in M; rewrite PositiveMap.mem_find in M |- *.
  rewrite PositiveMap.gso in M; [exact M|]. intros E%succ_pos_injective; congruence.
Qed.

Lemma sources_checked groups : forall set known,
  lists set known -> check_sources set groups = true -> reads_only known groups.
Proof.
  induction groups as [|group later IH]; intros set known L K; [exact I|].
  apply andb_true_iff in K as [here next]; split; [|eauto using lists_more].
  intros u s U S; rewrite forallb_forall in here; specialize (here u U); rewrite forallb_forall in here; auto.
Qed.

Lemma network_checked n : check_network n = true -> feeds_forward n.
Proof.
  apply sources_checked; rewrite <- (app_nil_r (_ ++ _)) at 2; apply lists_more.
  intros k; now rewrite PositiveMap.mem_find, PositiveMap.gempty.
Qed.

Theorem check_sound n e m : check n e m = true -> simulates n e m.
Proof.
  intros [[M F]%andb_true_iff K]%andb_true_iff.
  pose proof K as [[[S D]%andb_true_iff C%all2_Forall2]%andb_true_iff _]%andb_true_iff.
  split; [exact (machine_checked _ (sides_have_blanks _ _ _ C) M)|].
  split; [now apply network_checked|]; split.
  - split; [now apply order_checked|split]; [intros E; now rewrite E in D|].
    eapply Forall2_weaken; [apply side_suits|exact C].
  - apply all_steps; intros; now apply one_step.
Qed.

(** ** Runs *)

Lemma exactly_is_iterated m c steps : forall last,
  after_exactly m steps c = Some last -> N.iter steps (step_or_stay m) c = last.
Proof.
  unfold after_exactly; induction steps as [|steps IH] using N.peano_ind; intros last; [simpl; congruence|].
  rewrite !iter_next; destruct (N.iter steps _ (Some c)); [|discriminate].
  rewrite (IH _ eq_refl); unfold step_or_stay; now intros ->.
Qed.

Lemma all2_equal {A} (test : A -> A -> bool) : (forall x y, test x y = true -> x = y) -> forall a b, all2 test a b = true -> a = b.
Proof. intros H a b E; apply all2_Forall2 in E; induction E; f_equal; auto. Qed.

Theorem runs_sound n e m runs :
  simulates n e m -> forallb (check_run m) runs = true -> Forall (happens n e m) runs.
Proof.
  intros (_ & _ & _ & S) K; apply Forall_forall; intros r I; apply (proj1 (forallb_forall _ _) K) in I; clear K.
  unfold check_run in I; destruct (after_exactly _ _ _) as [c|] eqn:E; split_ands; [|discriminate].
  assert (C : is_configuration m (origin r)).
  { split; [now apply Nat.ltb_lt|]. eapply Forall2_weaken; [|apply all2_Forall2; eassumption].
    intros; now apply over_checked. }
  split; [assumption|]; exists c; repeat split; [assumption| | |].
  - destruct (finish r); f_equal; [now apply Nat.eqb_eq|].
    apply (all2_equal (all2 Nat.eqb)); [apply all2_equal, Nat.eqb_eq|assumption].
  - destruct (outcome_of m c), (result r); now try discriminate.
  - rewrite <- (exactly_is_iterated _ _ _ _ E); now apply S.
Qed.
