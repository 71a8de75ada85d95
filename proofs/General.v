(** * The paper's theorem, for every Turing machine and every automaton

    Statement.v says what [simulates] means, and Construction.v what [build] is. The
    theorems are at the end of this file. Before them, a configuration is found to lie in
    its own cell, whose branch takes it to the next configuration. Wiring.v has shown that
    the network applies that branch. *)

From Coq Require Import Arith Bool List NArith QArith Lia Lqa.
From ExactNDA Require Import Statement Checker Soundness Construction Wiring Digits Cells.
Import ListNotations.
Local Open Scope Q_scope.

Lemma same_point_nth a b :
  same_point a b <-> length a = length b /\ forall k, (k < length b)%nat -> nth k a 0 == nth k b 0.
Proof. apply Forall2_nth. Qed.

Lemma same_point_trans a b c : same_point a b -> same_point b c -> same_point a c.
Proof.
  rewrite !same_point_nth; intros [? E] [? F]; split; [congruence|].
  intros; rewrite E, F by lia; reflexivity.
Qed.

Lemma same_point_map {A} (f g : A -> Q) l : (forall a, In a l -> f a == g a) -> same_point (map f l) (map g l).
Proof. induction l as [|a l IH]; intros E; constructor; [|apply IH]; simpl in E; auto. Qed.

Section Machine.
  Variables (d : scheme) (m : machine).
  Hypothesis formed : well_formed m.
  Notation phi := (Phi d m).
  Notation worth k := (psi_side d (seq 0 (symbols_of m k))).

  Lemma has_a_side : (0 < length (alphabets m))%nat.
  Proof. destruct formed as (_ & ? & _), (alphabets m); [easy|simpl; lia]. Qed.

  Lemma has_a_blank k : (0 < symbols_of m k)%nat.
  Proof.
    destruct formed as (_ & _ & P & _); unfold symbols_of.
    destruct (nth_in_or_default k (alphabets m) 1%nat) as [I| ->]; [|lia].
    exact (proj1 (Forall_forall _ _) P _ I).
  Qed.

  Lemma lead_is_counted c k : is_configuration m c -> (lead_of c k < leads m k)%nat.
  Proof. intros []; destruct k; simpl; lia. Qed.

  Lemma lead_radix_holds k : 1 <= stride d * (rational (leads m k) - 1) + 1 <= lead_radix d m k.
  Proof.
    pose proof (stride_bounds d); destruct k; cbn [leads lead_radix]; [|change (rational 1) with 1; lra].
    destruct formed as [[S _] _]; split; [|apply state_base_holds; lia].
    pose proof (rational_lt _ _ S); pose proof (rational_nonneg (start m)); nra.
  Qed.

  Lemma width_value k length : width d m k length == narrow d (symbols_of m k) length / lead_radix d m k.
  Proof.
    pose proof (lead_radix_holds k); pose proof (radix_at_least_1 d _ (has_a_blank k)).
    induction length as [|length IH]; cbn [width narrow]; rewrite ?IH; unfold radix; field; lra.
  Qed.

  Lemma width_positive k length : 0 < width d m k length.
  Proof.
    pose proof (lead_radix_holds k); pose proof (narrow_range d _ (has_a_blank k) length).
    rewrite width_value; apply Qlt_shift_div_l; lra.
  Qed.

  Lemma coordinate_app k lead a b :
    coordinate d m k lead (a ++ b) == coordinate d m k lead a + width d m k (length a) * worth k b.
  Proof.
    pose proof (lead_radix_holds k); unfold coordinate.
    rewrite worth_app, width_value by apply has_a_blank; field; lra.
  Qed.

  (** ** psi, coordinate by coordinate *)

  Definition point_of (c : configuration) (k : nat) : Q := coordinate d m k (lead_of c k) (side_of c k).

  Lemma psi_by_coordinates c : is_configuration m c ->
    same_point (map (point_of c) (all_sides phi)) (psi (encoding_under d m) c).
  Proof.
    intros [_ O]; pose proof has_a_side as D.
    unfold psi, point_of, coordinate, side_of, symbols_of, all_sides; cbn [Phi dimension encoding_under digits orders state_order].
    destruct O as [|w count ws counts _ O]; [simpl in D; lia|]; clear D.
    cbn [map psi_sides length seq]; constructor; [reflexivity|].
    rewrite <- seq_shift, map_map; cbn [lead_of leads lead_radix nth].
    induction O; cbn [map psi_sides length seq]; constructor; [|now rewrite <- seq_shift, map_map].
    change [0%nat] with (seq 0 1); rewrite blank_digit by lia; cbn [nth]; field.
  Qed.

  Lemma point_in_cube c k : is_configuration m c -> In k (all_sides phi) -> 0 <= point_of c k <= 1.
  Proof.
    intros C K%in_sides; pose proof (lead_is_counted c k C) as L; pose proof (lead_radix_holds k).
    destruct (worth_range d _ (has_a_blank k) _ (proj2 (sides_by_number _ _ C) k K)).
    destruct (room d _ (has_a_blank k)) as (_ & ? & _).
    unfold point_of, coordinate; rewrite digit_value by assumption.
    pose proof (stride_bounds d); pose proof (rational_nonneg (lead_of c k)); apply rational_lt in L.
    split; [apply Qle_shift_div_l|apply Qle_shift_div_r]; nra.
  Qed.

  (** ** The cell of a configuration, and its branch *)

  Section Step.
    Variable c : configuration.
    Hypothesis C : is_configuration m c.

    Definition own_interval (k : nat) : nat :=
      lead_of c k * words_seen m k + rank (symbols_of m k) (looks_at m k) (side_of c k).
    Notation own_cell := (map own_interval (all_sides phi)).

    Lemma side_is_counted k : In k (all_sides phi) -> over (symbols_of m k) (side_of c k).
    Proof. intros K%in_sides; now apply sides_by_number. Qed.

    Lemma rank_is_counted k : In k (all_sides phi) ->
      (rank (symbols_of m k) (looks_at m k) (side_of c k) < words_seen m k)%nat.
    Proof. intros; apply rank_below; auto using has_a_blank, side_is_counted. Qed.

    Lemma own_interval_stands_for k : In k (all_sides phi) ->
      lead_in m k (own_interval k) = lead_of c k /\ word_in m k (own_interval k) = front (looks_at m k) (side_of c k).
    Proof.
      intros K; unfold lead_in, word_in, own_interval.
      destruct (quotient_and_remainder (lead_of c k) _ _ (rank_is_counted k K)) as [-> ->].
      auto using spell_rank, has_a_blank, side_is_counted.
    Qed.

    Lemma point_in_own_interval k i : In k (all_sides phi) -> (i < intervals phi k)%nat ->
      in_order (gap phi k) (own_interval k) (point_of c k) i (edge phi k i).
    Proof.
      intros K [J I]%within_blocks; pose proof (lead_radix_holds k); pose proof (has_a_blank k) as B.
      eapply in_order_divided with (radix := lead_radix d m k);
        [lra| | | |apply (behind_a_digit d _ B (looks_at m k) (lead_of c k) (side_of c k) i)];
        auto using separation, side_is_counted; cbn [Phi gap edge].
      - rewrite width_value; change (clearance d m k) with (margin d (symbols_of m k)); field; lra.
      - unfold point_of, coordinate; now rewrite digit_value by now apply lead_is_counted.
      - unfold lower_edge, coordinate; now rewrite digit_value by exact J.
    Qed.

    Lemma own_cell_has k : In k (all_sides phi) -> nth k own_cell 0%nat = own_interval k.
    Proof. intros K%in_sides; now apply nth_tabulated. Qed.

    Lemma corner_of_own_cell : corner m own_cell = cut m c.
    Proof.
      assert (Z : In 0%nat (all_sides phi)) by apply in_sides, has_a_side.
      unfold corner, cut; rewrite (proj1 (sides_by_number _ _ C)); f_equal.
      - rewrite own_cell_has by exact Z; now apply own_interval_stands_for.
      - apply map_ext_in; intros k K; rewrite own_cell_has by exact K; now apply own_interval_stands_for.
    Qed.

    (** The step replaces the symbols of the cell, and leaves what lies beyond them. *)
    Lemma step_by_image k : In k (all_sides phi) ->
      point_of (step_or_stay m c) k ==
      coordinate d m k (lead_of (image m own_cell) k) (side_of (image m own_cell) k ++ skipn (looks_at m k) (side_of c k)).
    Proof.
      intros K%in_sides; cbn [Phi dimension] in K; destruct (sides_by_number _ _ C) as [L _].
      unfold point_of, image; rewrite corner_of_own_cell, !step_plan, plan_by_cell by exact C.
      unfold coordinate, side_of; cbn [lead_of state sides cut].
      rewrite !carry_out_nth, nth_tabulated, <- app_assoc by (rewrite ?map_length, ?seq_length; lia).
      rewrite !(worth_app _ _ (has_a_blank k) (snd _)), psi_front
        by auto using pops_within_cell, blank_digit, has_a_blank.
      destruct k; reflexivity.
    Qed.

    Lemma branch_takes_the_step k : In k (all_sides phi) ->
      slope phi own_cell k * point_of c k + offset phi own_cell k == point_of (step_or_stay m c) k.
    Proof.
      intros K; pose proof (width_positive k (looks_at m k)).
      assert (X : point_of c k ==
                  coordinate d m k (lead_of c k) (front (looks_at m k) (side_of c k) ++ skipn (looks_at m k) (side_of c k))).
      { pose proof (psi_front d _ (blank_digit d _ (has_a_blank k)) (looks_at m k) 0 (side_of c k) ltac:(lia)) as E.
        cbn [skipn] in E; unfold point_of, coordinate; now rewrite E. }
      rewrite step_by_image, X, !coordinate_app, front_length by exact K.
      change (offset phi) with (branch_offset d m); change (slope phi) with (branch_slope d m).
      unfold branch_offset, branch_slope, lower_edge; rewrite own_cell_has by exact K.
      destruct (own_interval_stands_for k K) as [-> ->]; field; lra.
    Qed.
  End Step.

  (** ** One pass is one step, with any gate weight that is large enough *)

  Lemma one_pass g c point : is_enough g phi -> is_configuration m c ->
    same_point point (psi (encoding_under d m) c) ->
    same_point (pass (zeta_with g phi (has_gaps d)) point) (psi (encoding_under d m) (step_or_stay m c)).
  Proof.
    intros G C [L E]%same_point_nth.
    assert (next : is_configuration m (step_or_stay m c)) by (apply step_keeps_configuration; [apply formed|exact C]).
    destruct (proj1 (same_point_nth _ _) (psi_by_coordinates c C)) as [L' E'].
    unfold all_sides in L', E'; rewrite map_length, seq_length in L'.
    assert (X : forall k, In k (all_sides phi) -> nth k point 0 == point_of c k).
    { intros k K%in_sides; rewrite E, <- E', nth_tabulated by lia; reflexivity. }
    rewrite <- (tabulated_nth 0 point), L, <- L'; fold (all_sides phi).
    eapply same_point_trans; [apply zeta_applies_branch with (own := own_interval c); auto|].
    - intros cell k _; apply Qlt_le_weak, Qlt_shift_div_l; [|rewrite Qmult_0_l]; apply width_positive.
    - intros k _; destruct (room d _ (has_a_blank k)) as [M _]; pose proof (width_positive k (looks_at m k)).
      cbn [Phi gap]; change (clearance d m k) with (margin d (symbols_of m k)); destruct (has_gaps d); nra.
    - intros k K; pose proof (rank_is_counted c C k K); pose proof (lead_is_counted c k C).
      unfold own_interval; cbn [Phi intervals]; nia.
    - intros k i K I; rewrite X by exact K; now apply point_in_own_interval.
    - intros k K; rewrite X, branch_takes_the_step by assumption; split; now apply point_in_cube.
    - eapply same_point_trans; [apply same_point_map|apply psi_by_coordinates, next].
      intros k K; rewrite X by exact K; now apply branch_takes_the_step.
  Qed.

  Lemma encoding_suits : suits (encoding_under d m) m.
  Proof.
    assert (all : forall count, lists_all (seq 0 count) count) by (split; [apply seq_length|intros; apply in_seq; lia]).
    destruct formed as (_ & sides & blanks & _); repeat split; try apply all; [exact sides|].
    cbn [orders encoding_under]; clear - all blanks; induction blanks as [|[] ? ?]; constructor; auto; lia.
  Qed.

  Lemma simulates_with g : is_enough g phi -> simulates (zeta_with g phi (has_gaps d)) (encoding_under d m) m.
  Proof.
    intros G; split; [apply formed|]; split; [apply zeta_feeds_forward|]; split; [apply encoding_suits|].
    apply all_steps; intros c point C S; split; [apply step_keeps_configuration; [apply formed|exact C]|].
    now apply one_pass.
  Qed.
End Machine.

Local Open Scope nat_scope.

(** ** The theorems *)

(** Under each of the three encodings, the network of a machine simulates it. *)
Theorem construction_correct_under :
  forall d m, well_formed m -> simulates (build_under d m) (encoding_under d m) m.
Proof. intros d m W; apply simulates_with, greatest_reach_is_enough; exact W. Qed.

(** The paper's theorem, under the Goedel encoding. *)
Theorem construction_correct :
  forall m, well_formed m -> simulates (build m) (default_encoding m) m.
Proof. exact (construction_correct_under Goedel). Qed.

(** Under the Cantor and the dyadic encoding, every unit is a ramp. *)
Theorem only_ramps :
  forall d m, d <> Goedel -> Forall (fun u => kind u = Ramp) (concat (schedule (build_under d m))).
Proof. intros [] m ?; [easy|apply zeta_has_only_ramps..]. Qed.

(** The units of the configuration, selection and transformation layers, and the bias. *)
Theorem number_of_units :
  forall d m,
    let sides := length (alphabets m) in
    let counts := map (intervals (Phi d m)) (seq 0 sides) in
    unit_count (build_under d m) =
    sides + (if has_gaps d then 2 else 1) * list_sum counts + sides * list_product counts + 1.
Proof. intros d m; apply zeta_units. Qed.

(** The paper's formula, for a Turing machine of one tape with q states and g symbols. *)
Theorem number_of_units_for_one_tape :
  forall q g start accepting rejecting rules,
    let n_x := q * g in
    let n_y := g in
    unit_count (build (Machine q [g; g] start accepting rejecting (Turing rules))) =
    2 + n_x + n_y + 2 * n_x * n_y + 1.
Proof. intros; unfold build; rewrite number_of_units; cbv -[Nat.mul Nat.add]; ring. Qed.

(** [well_formed] can be decided for a given machine, by evaluating this. *)
Definition check_well_formed (m : machine) : bool :=
  negb (length (alphabets m) =? 0) && forallb (Nat.ltb 0) (alphabets m) && stays_within m && check_machine m.

Theorem well_formed_checked : forall m, check_well_formed m = true -> well_formed m.
Proof.
  intros m [[[sides blanks]%andb_true_iff within]%andb_true_iff deterministic]%andb_true_iff.
  assert (Forall (lt 0) (alphabets m)).
  { apply Forall_forall; intros count I; now apply Nat.ltb_lt, (proj1 (forallb_forall _ _) blanks). }
  split; [now apply machine_checked|]; split; [intros E; now rewrite E in sides|auto].
Qed.

(** ** An instance

    The universal machine of Minsky, Computation: Finite and Infinite Machines (1967),
    section 14.8. The states q1 to q7 are 0 to 6, and the symbols 0, 1, y, A are 0 to 3. *)

Definition minsky : machine :=
  Machine 7 [4; 4] 0 [] [] (Turing
    [Rule 0 [0] [(0, Left)] 0; Rule 0 [1] [(1, Left)] 1;
     Rule 0 [2] [(0, Left)] 0; Rule 0 [3] [(1, Left)] 0;
     Rule 1 [0] [(2, Right)] 1; Rule 1 [1] [(3, Right)] 1;
     Rule 1 [2] [(0, Left)] 0; Rule 1 [3] [(2, Right)] 5;
     Rule 2 [1] [(3, Left)] 2; Rule 2 [2] [(2, Left)] 2;
     Rule 2 [3] [(1, Left)] 3;
     Rule 3 [0] [(2, Right)] 4; Rule 3 [1] [(1, Left)] 6;
     Rule 3 [2] [(2, Left)] 3; Rule 3 [3] [(1, Left)] 3;
     Rule 4 [0] [(2, Left)] 2; Rule 4 [1] [(3, Right)] 4;
     Rule 4 [2] [(2, Right)] 4; Rule 4 [3] [(1, Right)] 4;
     Rule 5 [0] [(3, Left)] 2; Rule 5 [1] [(3, Right)] 5;
     Rule 5 [2] [(2, Right)] 5; Rule 5 [3] [(1, Right)] 5;
     Rule 6 [0] [(2, Right)] 5; Rule 6 [1] [(1, Right)] 6;
     Rule 6 [2] [(0, Right)] 6; Rule 6 [3] [(0, Right)] 1]).

Theorem minsky_is_simulated : simulates (build minsky) (default_encoding minsky) minsky.
Proof. now apply construction_correct, well_formed_checked. Qed.

Theorem minsky_has_259_units : unit_count (build minsky) = 259.
Proof. apply number_of_units_for_one_tape. Qed.

(** The bound on the gate weight is needed: with half of it, a branch of another cell is
    not silenced, and the first step from state 6 on a tape of two A's goes wrong. *)
Theorem half_the_gate_weight_fails :
  let phi := Phi Goedel minsky in
  ~ simulates (zeta_with (greatest_reach phi / 2) phi false) (default_encoding minsky) minsky.
Proof.
  intros phi (_ & _ & _ & steps); set (c := At 6 [[3]; [3]]).
  assert (C : is_configuration minsky c) by (repeat constructor).
  specialize (steps c 1%N C); apply same_point_nth in steps as [_ equal].
  specialize (equal 0 ltac:(vm_compute; lia)); apply Qeq_bool_iff in equal.
  vm_compute in equal; discriminate.
Qed.

Print Assumptions construction_correct_under.
Print Assumptions construction_correct.
Print Assumptions only_ramps.
Print Assumptions number_of_units.
Print Assumptions number_of_units_for_one_tape.
Print Assumptions well_formed_checked.
Print Assumptions minsky_is_simulated.
Print Assumptions minsky_has_259_units.
Print Assumptions half_the_gate_weight_fails.
