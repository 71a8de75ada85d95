(** * A step depends on the cell alone

    It pops no more than the cell holds, and it leads to a configuration again. There are
    no numbers in this file. *)

From Coq Require Import Arith Bool List Lia.
From ExactNDA Require Import Statement Checker Soundness Construction.
Import ListNotations.
Local Open Scope nat_scope.

(** ** Lists, by position *)

Lemma nth_tabulated {A} (f : nat -> A) count k default : k < count -> nth k (map f (seq 0 count)) default = f k.
Proof. intros; now rewrite (nth_indep _ default (f 0)), map_nth, seq_nth by (rewrite ?map_length, ?seq_length; auto). Qed.

Lemma tabulated_nth {A} (default : A) l : map (fun k => nth k l default) (seq 0 (length l)) = l.
Proof. apply (nth_ext _ _ default default); rewrite map_length, seq_length; auto; intros; now rewrite nth_tabulated. Qed.

Lemma Forall2_nth {A B} (P : A -> B -> Prop) a b l r :
  Forall2 P l r <-> length l = length r /\ forall k, k < length r -> P (nth k l a) (nth k r b).
Proof.
  split.
  - induction 1 as [|? ? ? ? ? ? []]; simpl; split; auto; intros [|k] ?; auto with arith; lia.
  - revert r; induction l as [|x l IH]; intros [|y r] [L H]; try discriminate; constructor.
    + apply (H 0); simpl; lia.
    + apply IH; split; [auto|intros; apply (H (S k)); simpl; lia].
Qed.

Lemma carry_out_nth ws : forall p k, k < length ws ->
  nth k (carry_out p ws) [] = snd (nth k p unchanged) ++ skipn (fst (nth k p unchanged)) (nth k ws []).
Proof.
  induction ws as [|w ws IH]; intros p [|k] ?; simpl in *; try lia; [|rewrite IH by lia];
    destruct p; now try destruct k.
Qed.

Lemma can_take_alike pairs : forall ws vs, length ws = length vs ->
  (forall k, k < length vs ->
     let taken := fst (nth k pairs ([], [])) in begins_with taken (nth k ws []) = begins_with taken (nth k vs [])) ->
  can_take pairs ws = can_take pairs vs.
Proof.
  induction pairs as [|[] ? IH]; intros [|w ws] [|v vs] L H; try discriminate; auto; simpl; f_equal.
  - apply (H 0); simpl; lia.
  - apply IH; auto; intros; apply (H (S k)); simpl; lia.
Qed.

Lemma actions_pop_one actions : forall tapes k, fst (nth k (plan_actions actions tapes) unchanged) <= 1.
Proof. induction actions as [|[s []] ? IH]; intros [|l [|r tapes]] [|[|k]]; simpl; auto. Qed.

Section Cells.
  Variable m : machine.

  Lemma sides_by_number c : is_configuration m c ->
    length (sides c) = length (alphabets m) /\
    forall k, k < length (alphabets m) -> over (symbols_of m k) (side_of c k).
  Proof. intros [_ O]; now apply (Forall2_nth _ [] 1) in O. Qed.

  Lemma looks_far_enough way moves r k : program m = Automaton way moves -> In r moves ->
    length (taken_from k r) <= looks_at m k.
  Proof.
    intros P I; unfold looks_at; rewrite P; eapply Nat.le_trans; [|apply Nat.le_max_r].
    set (lengths := map _ moves); apply (proj1 (Forall_forall _ _) (proj1 (list_max_le lengths _) (le_n _))).
    now apply (in_map (fun r => length (taken_from k r))).
  Qed.

  Lemma pops_within_cell c k : fst (nth k (snd (plan_step m c)) unchanged) <= looks_at m k.
  Proof.
    assert (none : fst (nth k [] unchanged) <= looks_at m k) by (destruct k; simpl; lia).
    unfold plan_step; destruct (program m) as [rules|way moves] eqn:P.
    - destruct (find _ _); [unfold looks_at; rewrite P; apply actions_pop_one|exact none].
    - destruct (has_accepted _ _ _); [exact none|]; destruct (find _ _) eqn:F; [|exact none].
      apply find_some in F as [I _]; cbn [snd]; unfold plan_exchanges.
      rewrite (map_nth (fun p : word * word => (length (fst p), snd p)) _ ([], [])).
      exact (looks_far_enough _ _ _ _ P I).
  Qed.

  (** A configuration cut down to its cell. *)
  Definition cut (c : configuration) : configuration :=
    At (state c) (map (fun k => front (looks_at m k) (side_of c k)) (seq 0 (length (sides c)))).

  (** A side that is not looked at holds only blanks, so its top is known all the same. *)
  Lemma top_is_seen k w : over (symbols_of m k) w -> first (front (looks_at m k) w) = first w.
  Proof.
    intros O; destruct (looks_at m k) eqn:L; [|reflexivity]; unfold looks_at in L.
    destruct (program m); [discriminate|].
    destruct ((k =? 0) && lacks_stack m moves) eqn:E; [|lia].
    apply andb_true_iff in E as [->%Nat.eqb_eq [E%Nat.eqb_eq _]%andb_true_iff].
    rewrite E in O; destruct O; unfold first; simpl; lia.
  Qed.

  Lemma plan_by_cell c : is_configuration m c -> plan_step m (cut c) = plan_step m c.
  Proof.
    intros [L O]%sides_by_number; destruct c as [q ws]; unfold cut, side_of in *; cbn [state sides] in *.
    destruct (program m) as [rules|way moves] eqn:P.
    - rewrite <- (plan_local m q ws); unfold looks_at, depth; rewrite P.
      now rewrite <- (map_map (fun k => nth k ws []) (front 1)), tabulated_nth.
    - set (seen := map _ (seq 0 (length ws))).
      assert (tops : map first seen = map first ws).
      { transitivity (map first (map (fun k => nth k ws []) (seq 0 (length ws)))); [|now rewrite tabulated_nth].
        unfold seen; rewrite !map_map; apply map_ext_in; intros k [_ K]%in_seq.
        apply top_is_seen, O; now rewrite <- L. }
      unfold plan_step, has_accepted; rewrite P; cbn [state sides].
      rewrite tops, (find_alike _ (move_fits (At q ws))); auto.
      intros r I; unfold move_fits; cbn [state sides]; f_equal; apply can_take_alike; unfold seen.
      + now rewrite map_length, seq_length.
      + intros; cbv zeta; rewrite nth_tabulated by auto; apply begins_local, (looks_far_enough _ _ _ _ P I).
  Qed.
End Cells.

(** ** A step leads to a configuration *)

Lemma act_keeps_over actions : forall ws counts,
  all_over ws counts -> writes_within actions counts = true -> all_over (act actions ws) counts.
Proof.
  induction actions as [|[s mv] actions IH]; intros ws counts O F; auto.
  destruct O as [|l a ? ? L [|r b ? ? R O]]; [destruct mv; constructor|destruct mv; repeat constructor; auto|].
  simpl in F; apply andb_true_iff in F as [[?%Nat.ltb_lt <-%Nat.eqb_eq]%andb_true_iff F].
  assert (first l < a) by (destruct L; unfold first; simpl; lia).
  assert (over a (rest l) /\ over a (rest r)) as [] by (destruct L, R; split; auto; constructor).
  destruct mv; simpl; repeat constructor; auto; now apply IH.
Qed.

Lemma exchange_keeps_over pairs : forall ws counts,
  all_over ws counts -> pushes_within pairs counts = true -> all_over (exchange pairs ws) counts.
Proof.
  induction pairs as [|[] pairs IH]; intros ws counts O F; auto.
  destruct O; simpl in *; split_ands; constructor; [|now apply IH].
  apply Forall_app; split; [now apply over_checked|now apply over_skipn].
Qed.

Lemma step_keeps_configuration m c :
  stays_within m = true -> is_configuration m c -> is_configuration m (step_or_stay m c).
Proof.
  unfold stays_within, step_or_stay, step; intros W C.
  destruct (program m); [|destruct (has_accepted _ _ _); auto]; destruct (find _ _) eqn:F; auto;
    apply find_some in F as [I _]; rewrite forallb_forall in W; apply W, andb_true_iff in I as [?%Nat.ltb_lt ?];
    split; auto; [apply act_keeps_over|apply exchange_keeps_over]; auto; apply C.
Qed.
