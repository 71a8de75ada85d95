(** * The network of a piecewise affine map applies that map

    [zeta_applies_branch] follows one pass through the three layers, with a lemma for
    each. [zeta_feeds_forward] and [zeta_units] are about the network's shape. There are
    no machines in this file. *)

From Coq Require Import Arith Bool List NArith ZArith QArith Qminmax Lia Lqa.
From ExactNDA Require Import Statement Checker Soundness Construction.
Import ListNotations.
Local Open Scope Q_scope.
Local Opaque Qred.

(** ** Whole numbers as rationals *)

Lemma rational_plus a b : rational (a + b) == rational a + rational b.
Proof. unfold rational; now rewrite Nat2Z.inj_add, inject_Z_plus. Qed.

Lemma rational_succ a : rational (S a) == 1 + rational a.
Proof. exact (rational_plus 1 a). Qed.

Lemma rational_le a b : (a <= b)%nat -> rational a <= rational b.
Proof. unfold rational; rewrite <- Zle_Qle; lia. Qed.

Lemma rational_lt a b : (a < b)%nat -> 1 + rational a <= rational b.
Proof. rewrite <- rational_succ; apply rational_le. Qed.

Lemma rational_nonneg a : 0 <= rational a.
Proof. apply (rational_le 0); lia. Qed.

(** ** Sums *)

Definition sum {A} (f : A -> Q) : list A -> Q := fold_right (fun a total => f a + total) 0.

Lemma sum_zero {A} (f : A -> Q) l : (forall a, In a l -> f a == 0) -> sum f l == 0.
Proof. induction l as [|a l IH]; simpl; intros Z; [|rewrite Z, IH by auto]; ring. Qed.

Lemma sum_single {A} (f : A -> Q) l a :
  NoDup l -> In a l -> (forall b, In b l -> b <> a -> f b == 0) -> sum f l == f a.
Proof.
  induction 1 as [|b l fresh _ IH]; simpl; intros [] Z; subst.
  - rewrite sum_zero; [ring|]. intros; apply Z; auto; congruence.
  - rewrite IH, (Z b); auto; [ring|congruence].
Qed.

Lemma sum_app {A} (f : A -> Q) a b : sum f (a ++ b) == sum f a + sum f b.
Proof. induction a as [|? ? IH]; simpl; [|rewrite IH]; ring. Qed.

Lemma sum_map {A B} (f : B -> Q) (h : A -> B) l : sum f (map h l) = sum (fun a => f (h a)) l.
Proof. induction l; simpl; congruence. Qed.

Lemma sum_flat_map {A B} (f : B -> Q) (h : A -> list B) l :
  sum f (flat_map h l) == sum (fun a => sum f (h a)) l.
Proof. induction l as [|? ? IH]; simpl; now rewrite ?sum_app, ?IH. Qed.

Lemma input_app v a b : input v (a ++ b) == input v a + input v b.
Proof. apply (sum_app (fun s => weight s * value v (source s))). Qed.

Lemma ramp_off z : z <= 0 -> activate Ramp z == 0.
Proof. cbn [activate]; compare 0 z; lra. Qed.

Lemma ramp_on z : 0 <= z -> activate Ramp z == z.
Proof. cbn [activate]; compare 0 z; lra. Qed.

(** ** Names *)

Lemma same_cell_spec a : forall b, same_cell a b = true <-> a = b.
Proof.
  induction a as [|i a IH]; intros [|j b]; simpl; try easy.
  destruct (Nat.eqb_spec i j); [rewrite IH|]; split; congruence.
Qed.

Lemma same_name_spec a b : same_name a b = true <-> a = b.
Proof.
  destruct a as [| |? ? []|], b as [| |? ? []|]; cbn [same_name same_part]; try easy;
    rewrite ?andb_true_r, ?andb_false_r, ?same_cell_spec, ?Nat.eqb_eq; split; congruence.
Qed.

Lemma position_injective names a b : In a names -> position a names = position b names -> a = b.
Proof.
  induction names as [|c names IH]; simpl; [easy|].
  pose proof (same_name_spec a c) as A; pose proof (same_name_spec b c) as B.
  destruct (same_name a c), (same_name b c); try lia.
  - intros; rewrite (proj1 A), (proj1 B); auto.
  - intros [E|] ?; [symmetry in E; now apply A in E|apply IH; auto; lia].
Qed.

Lemma in_cells phi k sides c :
  In c (cells_of phi (k :: sides)) <->
  exists i others, c = i :: others /\ (i < intervals phi k)%nat /\ In others (cells_of phi sides).
Proof.
  cbn [cells_of]; rewrite in_flat_map; split.
  - intros (i & ?%in_seq & (others & <- & ?)%in_map_iff); exists i, others; repeat split; auto; lia.
  - intros (i & others & -> & ? & ?); exists i; split; [apply in_seq; lia|now apply in_map].
Qed.

Section Layers.
  Variables (phi : nda) (with_ramps : bool).

  Lemma in_sides k : In k (all_sides phi) <-> (k < dimension phi)%nat.
  Proof. unfold all_sides; rewrite in_seq; lia. Qed.

  Lemma in_configuration_layer a :
    In a (configuration_layer phi) <-> exists k, a = MCL k /\ In k (all_sides phi).
  Proof. unfold configuration_layer; rewrite in_map_iff; split; intros (k & ? & ?); eauto. Qed.

  Lemma in_selection_layer a :
    In a (selection_layer phi with_ramps) <->
    exists k i p, a = BSL k i p /\ In k (all_sides phi) /\ (i < intervals phi k)%nat /\ In p (switch_parts with_ramps).
  Proof.
    unfold selection_layer; rewrite in_flat_map; split.
    - intros (k & ? & (i & ?%in_seq & (p & <- & ?)%in_map_iff)%in_flat_map); exists k, i, p; repeat split; auto; lia.
    - intros (k & i & p & -> & ? & ? & ?); exists k; split; auto.
      apply in_flat_map; exists i; split; [apply in_seq; lia|now apply in_map].
  Qed.

  Lemma in_transformation_layer a :
    In a (transformation_layer phi) <-> exists c k, a = LTL c k /\ In c (cells phi) /\ In k (all_sides phi).
  Proof.
    unfold transformation_layer; rewrite in_flat_map; split.
    - intros (c & ? & (k & <- & ?)%in_map_iff); eauto.
    - intros (c & k & -> & ? & ?); exists c; split; auto; now apply in_map.
  Qed.
End Layers.

(** Decide whether a name is in a layer. *)
Ltac member :=
  unfold all_units; cbn [In];
  rewrite ?in_app_iff, ?in_configuration_layer, ?in_selection_layer, ?in_transformation_layer;
  solve [eauto 12 | let H := fresh in intros H; decompose [ex and] H; discriminate].

Definition is_enough (gate_weight : Q) (phi : nda) : Prop :=
  0 <= gate_weight /\
  forall c k, In c (cells phi) -> In k (all_sides phi) -> slope phi c k + offset phi c k <= gate_weight.

Lemma greatest_reach_is_enough phi : is_enough (greatest_reach phi) phi.
Proof.
  assert (bound : forall l, 0 <= fold_right Qmax 0 l /\ forall q, In q l -> q <= fold_right Qmax 0 l).
  { induction l as [|b l [? IH]]; simpl; [split; easy|].
    split; [|intros q [->|]]; apply Q.max_le_iff; auto using Qle_refl. }
  split; [exact (proj1 (bound _))|]; intros c k C K; apply (proj2 (bound _)), in_flat_map; exists c; split; auto.
  now apply (in_map (fun k => slope phi c k + offset phi c k)).
Qed.

(** ** One pass *)

Section Pass.
  Variables (phi : nda) (with_ramps : bool) (g : Q).
  Hypothesis enough : is_enough g phi.
  Hypothesis rising : forall c k, In k (all_sides phi) -> 0 <= slope phi c k.
  Hypothesis gaps : forall k, In k (all_sides phi) -> if with_ramps then 0 < gap phi k else 0 <= gap phi k.

  (** The point is x, and [own k] is the interval that holds its coordinate k. *)
  Variables (x : nat -> Q) (own : nat -> nat).
  Let own_cell := map own (all_sides phi).
  Let branch k := slope phi own_cell k * x k + offset phi own_cell k.

  Hypothesis own_exists : forall k, In k (all_sides phi) -> (own k < intervals phi k)%nat.
  Hypothesis between : forall k i, In k (all_sides phi) -> (i < intervals phi k)%nat ->
    ((i <= own k)%nat -> edge phi k i <= x k) /\ ((own k < i)%nat -> x k + gap phi k < edge phi k i).
  Hypothesis in_cube : forall k, In k (all_sides phi) -> x k <= 1 /\ 0 <= branch k.

  Let units := all_units phi with_ramps.
  Let held v a := value v (position a units).
  Let drive v a := input v (synapses_of phi with_ramps units g a).
  Let after layer v := map (fun a => (position a units, activate (activation_of a) (drive v a))) layer ++ v.

  Let loaded := map (fun a => (position a units, match a with MCL k => x k | _ => 0 end)) (configuration_layer phi)
                ++ [(position Bias units, 1)].
  Let selected := after (selection_layer phi with_ramps) loaded.
  Let transformed := after (transformation_layer phi) selected.

  Lemma held_new layer f v a : In a layer -> In a units ->
    held (map (fun b => (position b units, f b)) layer ++ v) a = f a.
  Proof.
    intros I A; unfold held; induction layer as [|b layer IH]; [easy|]; cbn [map app value].
    destruct (N.eqb_spec (position a units) (position b units)) as [E|]; [now rewrite (position_injective _ _ _ A E)|].
    destruct I; [congruence|auto].
  Qed.

  Lemma held_old layer f v a : ~ In a layer -> In a units ->
    held (map (fun b => (position b units, f b)) layer ++ v) a = held v a.
  Proof.
    intros I A; unfold held; induction layer as [|b layer IH]; [easy|]; cbn [map app value In] in I |- *.
    destruct (N.eqb_spec (position a units) (position b units)) as [E|]; [|tauto].
    apply (position_injective _ _ _ A) in E; subst; tauto.
  Qed.

  Lemma input_from v a w others : input v (from units a w :: others) == w * held v a + input v others.
  Proof. cbn [input fold_right from weight source]; now rewrite Qred_correct. Qed.

  Lemma input_bias v w : held v Bias = 1 -> input v (bias units w) == w.
  Proof.
    intros B; unfold bias; destruct (Qeq_bool w 0) eqn:E; [now apply Qeq_bool_eq in E|].
    rewrite input_from, B; cbn [input fold_right]; ring.
  Qed.

  (** *** The configuration layer is loaded with the point *)

  Lemma bias_loaded : held loaded Bias = 1.
  Proof. unfold loaded; rewrite held_old by (unfold units; member); reflexivity. Qed.

  Lemma point_loaded k : In k (all_sides phi) -> held loaded (MCL k) = x k.
  Proof. intros; unfold loaded; now rewrite held_new by (unfold units; member). Qed.

  (** *** The selection layer: a switch is on up to the point's own interval *)

  Lemma input_from_edge k i steepness height : In k (all_sides phi) ->
    input loaded (from_edge phi units k i steepness height) == steepness * (x k - edge phi k i) + height.
  Proof. intros; unfold from_edge; rewrite input_from, (input_bias _ _ bias_loaded), point_loaded by auto; ring. Qed.

  Lemma threshold_switches k i : In k (all_sides phi) -> (i < intervals phi k)%nat -> 0 <= gap phi k ->
    activate Heaviside (drive loaded (BSL k i Threshold)) == if (i <=? own k)%nat then 1 else 0.
  Proof.
    intros K I G; pose proof (input_from_edge k i 1 0 K); destruct (between k i K I) as [on off].
    unfold drive; cbn [synapses_of activate]; compare 0 (input loaded (from_edge phi units k i 1 0));
      destruct (Nat.leb_spec i (own k)) as [?%on|?%off]; lra.
  Qed.

  Lemma ramps_switch k i : In k (all_sides phi) -> (i < intervals phi k)%nat -> 0 < gap phi k ->
    activate Ramp (drive loaded (BSL k i Upper_ramp)) - activate Ramp (drive loaded (BSL k i Lower_ramp))
    == if (i <=? own k)%nat then 1 else 0.
  Proof.
    intros K I G; destruct (between k i K I) as [on off]; unfold drive; cbn [synapses_of].
    assert (steep : 2 / gap phi k * gap phi k == 2) by (field; lra).
    assert (0 < 2 / gap phi k) by (apply Qlt_shift_div_l; lra).
    pose proof (input_from_edge k i (2 / gap phi k) (3 # 2) K).
    pose proof (input_from_edge k i (2 / gap phi k) (1 # 2) K).
    destruct (Nat.leb_spec i (own k)) as [?%on|?%off]; [rewrite !ramp_on by nra|rewrite !ramp_off by nra]; lra.
  Qed.

  Lemma input_from_switch k i w : In k (all_sides phi) -> (i < intervals phi k)%nat ->
    input selected (from_switch with_ramps units k i w) == if (i <=? own k)%nat then w else 0.
  Proof.
    intros K I.
    assert (part : forall p, In p (switch_parts with_ramps) ->
              held selected (BSL k i p) = activate (activation_of (BSL k i p)) (drive loaded (BSL k i p))).
    { intros; unfold selected, after; now rewrite held_new by (unfold units; member). }
    pose proof (gaps k K) as G; pose proof (ramps_switch k i K I) as R; pose proof (threshold_switches k i K I) as T.
    assert (with_ramps = true \/ with_ramps = false) as [E|E] by (clear; destruct with_ramps; auto);
      unfold from_switch, switch_parts in *; rewrite E in G, part |- *; cbn [map];
      rewrite !input_from, !part by (simpl; auto); cbn [activation_of input fold_right].
    - specialize (R G); destruct (i <=? own k)%nat; nra.
    - rewrite (T G); destruct (i <=? own k)%nat; ring.
  Qed.

  (** *** The transformation layer: only the own cell has all its gates *)

  Lemma input_gate k i : In k (all_sides phi) -> (i < intervals phi k)%nat ->
    input selected (gate phi with_ramps units g k i) == if (i =? own k)%nat then g else 0.
  Proof.
    intros K I; pose proof (own_exists k K); unfold gate; rewrite input_app.
    destruct (Nat.ltb_spec (S i) (intervals phi k)); rewrite !input_from_switch by auto;
      destruct (Nat.leb_spec i (own k)), (Nat.leb_spec (S i) (own k)), (Nat.eqb_spec i (own k));
      try lia; cbn [input fold_right]; ring.
  Qed.

  Lemma input_gates sides : incl sides (all_sides phi) -> forall c, In c (cells_of phi sides) ->
    let brought := input selected (gates phi with_ramps units g sides c) in
    c = map own sides /\ brought == g * rational (length sides) \/
    c <> map own sides /\ brought <= g * rational (length sides) - g.
  Proof.
    destruct enough as [G _]; induction sides as [|k sides IH]; intros K c C; cbv zeta.
    - destruct C as [<-|[]]; left; split; auto. cbn [gates input fold_right length]; change (rational 0) with 0; ring.
    - apply in_cells in C as (i & others & -> & I & C); apply incl_cons_inv in K as [K Ks].
      cbn [gates length map]; rewrite input_app, input_gate, rational_succ by auto.
      destruct (IH Ks _ C) as [[]|[]], (Nat.eqb_spec i (own k)); [left|right..]; split; try congruence; lra.
  Qed.

  Lemma branch_unit c k : In c (cells phi) -> In k (all_sides phi) ->
    c = own_cell /\ held transformed (LTL c k) == branch k \/
    c <> own_cell /\ held transformed (LTL c k) == 0.
  Proof.
    intros C K; unfold transformed, after; rewrite held_new by (unfold units; member); cbn [activation_of].
    assert (Z : drive selected (LTL c k) == slope phi c k * x k + offset phi c k
                + input selected (gates phi with_ramps units g (all_sides phi) c) - g * rational (dimension phi)).
    { unfold drive; cbn [synapses_of]; rewrite input_from, input_app, input_bias;
        unfold selected at 1, after; rewrite held_old by (unfold units; member);
        [rewrite point_loaded by auto; ring|apply bias_loaded]. }
    pose proof (proj2 enough c k C K); pose proof (rising c k K); destruct (in_cube k K).
    assert (D : length (all_sides phi) = dimension phi) by apply seq_length.
    destruct (input_gates _ (incl_refl _) c C) as [[E S]|[E S]]; rewrite D in S; [left|right]; split; auto.
    - fold own_cell in E; subst c; unfold branch in *; rewrite ramp_on; lra.
    - apply ramp_off; nra.
  Qed.

  (** *** The configuration layer sums the branches *)

  Lemma sum_over_cells sides : incl sides (all_sides phi) -> forall f,
    (forall c, In c (cells_of phi sides) -> c <> map own sides -> f c == 0) ->
    In (map own sides) (cells_of phi sides) /\ sum f (cells_of phi sides) == f (map own sides).
  Proof.
    induction sides as [|k sides IH]; intros K f Z; [simpl; split; auto; ring|].
    apply incl_cons_inv in K as [?%own_exists Ks].
    destruct (IH Ks (fun c => f (own k :: c))) as [I S].
    { intros; apply Z; [apply in_cells; eauto|simpl; congruence]. }
    split; [apply in_cells; simpl; eauto|]; cbn [cells_of].
    rewrite sum_flat_map, (sum_single _ _ (own k)), sum_map; auto using seq_NoDup; [apply in_seq; lia|].
    intros i ?%in_seq ?; rewrite sum_map; apply sum_zero; intros c ?.
    apply Z; [apply in_cells; exists i, c; repeat split; auto; lia|simpl; congruence].
  Qed.

  Lemma next_point k : In k (all_sides phi) -> activate Ramp (drive transformed (MCL k)) == branch k.
  Proof.
    intros K; set (f c := held transformed (LTL c k)).
    destruct (sum_over_cells _ (incl_refl _) f) as [I S].
    { intros c C ?; now destruct (branch_unit c k C K) as [[]|[]]. }
    assert (Z : drive transformed (MCL k) == sum f (cells phi)).
    { unfold drive; cbn [synapses_of]; generalize (cells phi); intros l; induction l as [|c l IH]; [reflexivity|].
      cbn [map]; rewrite input_from, IH; cbn [sum fold_right]; unfold sum, f; ring. }
    destruct (in_cube k K), (branch_unit _ k I K) as [[_ B]|[]]; [|easy].
    fold (cells phi) in S; unfold f at 2 in S; rewrite ramp_on; lra.
  Qed.

  Theorem zeta_applies_branch :
    same_point (pass (zeta_with g phi with_ramps) (map x (all_sides phi))) (map branch (all_sides phi)).
  Proof.
    assert (U : forall v layer, update v (map (neuron_of phi with_ramps units g) layer) = after layer v)
      by (intros; unfold update; now rewrite map_map).
    unfold pass, zeta_with; fold units; cbn [wired point_units always_one schedule map fold_left]; rewrite !U.
    replace (combine _ _ ++ _) with loaded.
    2: { unfold loaded, configuration_layer; f_equal; generalize (all_sides phi); intros l.
         induction l; cbn [map combine]; congruence. }
    fold selected transformed; unfold configuration_layer at 2; rewrite !map_map.
    generalize (incl_refl (all_sides phi)); generalize (all_sides phi) at 1 3 4; intros l.
    induction l as [|k l IH]; intros K; constructor; apply incl_cons_inv in K as [K Ks]; [|now apply IH].
    fold (held (after (configuration_layer phi) transformed) (MCL k)); unfold after.
    rewrite held_new by (unfold units; member); now apply next_point.
  Qed.
End Pass.

(** ** Each layer reads only the layers before it *)

Section Sources.
  Variables (phi : nda) (with_ramps : bool) (units : list name) (g : Q).

  Definition all_from (names : list name) : list synapse -> Prop :=
    Forall (fun s => exists a, In a names /\ source s = position a units).

  Lemma from_one names a w others : In a names -> all_from names others -> all_from names (from units a w :: others).
  Proof. intros; constructor; [exists a|]; auto. Qed.

  Lemma from_bias names w : In Bias names -> all_from names (bias units w).
  Proof. intros; unfold bias; destruct (Qeq_bool w 0); [|apply from_one; auto]; constructor. Qed.

  Lemma from_each {A} names (f : A -> name) w l :
    (forall b, In b l -> In (f b) names) -> all_from names (map (fun b => from units (f b) (w b)) l).
  Proof. induction l; intros I; [constructor|apply from_one; simpl in I; auto]. Qed.

  Lemma from_gates names sides : incl sides (all_sides phi) -> incl (selection_layer phi with_ramps) names ->
    forall c, In c (cells_of phi sides) -> all_from names (gates phi with_ramps units g sides c).
  Proof.
    intros K L; induction sides as [|k sides IH]; intros c C; [constructor|].
    apply in_cells in C as (i & others & -> & I & C); apply incl_cons_inv in K as [K Ks].
    assert (switch : forall j w, (j < intervals phi k)%nat -> all_from names (from_switch with_ramps units k j w))
      by (intros; apply (from_each names (BSL k j)); intros; apply L; member).
    cbn [gates]; unfold gate; repeat (apply Forall_app; split); [now apply switch| |now apply IH].
    destruct (Nat.ltb_spec (S i) (intervals phi k)); [now apply switch|constructor].
  Qed.

  Lemma layer_reads_only earlier layer later :
    (forall a, In a layer -> all_from earlier (synapses_of phi with_ramps units g a)) ->
    reads_only (map (fun a => position a units) (layer ++ earlier)) later ->
    reads_only (map (fun a => position a units) earlier) (map (neuron_of phi with_ramps units g) layer :: later).
  Proof.
    intros F R; split; [|now rewrite map_map, <- map_app].
    intros u s (a & <- & A%F)%in_map_iff S; apply (proj1 (Forall_forall _ _) A) in S as (b & ? & ->).
    now apply (in_map (fun a => position a units)).
  Qed.

  Lemma wired_feeds_forward : feeds_forward (wired phi with_ramps units g).
  Proof.
    unfold feeds_forward; cbn [wired point_units always_one schedule map].
    change [position Bias units] with (map (fun a => position a units) [Bias]); rewrite <- map_app.
    repeat apply layer_reads_only; [| | |exact I]; intros a A.
    - apply in_selection_layer in A as (k & i & [] & -> & ? & _);
        (apply from_one; [member|apply from_bias; rewrite in_app_iff; simpl; auto]).
    - apply in_transformation_layer in A as (c & k & -> & ? & ?); apply from_one; [member|].
      apply Forall_app; split; [|apply from_bias; rewrite !in_app_iff; simpl; auto].
      apply from_gates; auto using incl_refl, incl_appl.
    - apply in_configuration_layer in A as (k & -> & ?).
      apply (from_each _ (fun c => LTL c k) (fun _ => 1)); intros; member.
  Qed.
End Sources.

Theorem zeta_feeds_forward g phi with_ramps : feeds_forward (zeta_with g phi with_ramps).
Proof. apply wired_feeds_forward. Qed.

(** ** The units *)

Local Open Scope nat_scope.

Definition list_product : list nat -> nat := fold_right Nat.mul 1.

Lemma flat_map_even {A B} (f : A -> list B) size l :
  (forall a, length (f a) = size) -> length (flat_map f l) = length l * size.
Proof. intros S; induction l as [|a l IH]; simpl; now rewrite ?app_length, ?S, ?IH. Qed.

Lemma cell_count phi sides : length (cells_of phi sides) = list_product (map (intervals phi) sides).
Proof.
  induction sides as [|k sides IH]; simpl; auto.
  now rewrite (flat_map_even _ (length (cells_of phi sides))), seq_length, IH by (intros; apply map_length).
Qed.

Theorem zeta_units g phi with_ramps :
  let counts := map (intervals phi) (all_sides phi) in
  unit_count (zeta_with g phi with_ramps) =
  dimension phi + (if with_ramps then 2 else 1) * list_sum counts + dimension phi * list_product counts + 1.
Proof.
  assert (D : length (all_sides phi) = dimension phi) by apply seq_length.
  assert (S : length (selection_layer phi with_ramps) =
              length (switch_parts with_ramps) * list_sum (map (intervals phi) (all_sides phi))).
  { unfold selection_layer; generalize (all_sides phi); intros l; induction l as [|k l IH]; [simpl; lia|].
    cbn [flat_map map]; rewrite app_length, IH, (flat_map_even _ (length (switch_parts with_ramps))), seq_length
      by (intros; apply map_length).
    cbn [list_sum fold_right]; unfold list_sum; lia. }
  unfold unit_count; cbn [zeta_with wired always_one schedule map concat]; rewrite !app_length, !map_length, S.
  unfold transformation_layer, configuration_layer, cells.
  rewrite (flat_map_even _ (dimension phi)), cell_count, map_length, D by (intros; now rewrite map_length).
  destruct with_ramps; cbn [switch_parts length]; lia.
Qed.

Theorem zeta_has_only_ramps g phi :
  Forall (fun u => kind u = Ramp) (concat (schedule (zeta_with g phi true))).
Proof.
  cbn [zeta_with wired schedule map concat]; rewrite app_nil_r, <- !map_app.
  apply Forall_forall; intros u (a & <- & A)%in_map_iff; cbn [neuron_of kind].
  rewrite !in_app_iff, in_selection_layer, in_transformation_layer, in_configuration_layer in A.
  destruct A as [(k & i & p & -> & _ & _ & [<-|[<-|[]]])|[(c & k & -> & _)|(k & -> & _)]]; reflexivity.
Qed.
