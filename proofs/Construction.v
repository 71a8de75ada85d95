(** * The construction of Carmantini, beim Graben, Desroches and Rodrigues (2017)

    This file defines the network of a machine, and holds no proof. General.v proves
    that it simulates the machine, in the sense of Statement.v.

    The paper goes in two stages, and so does this file. A machine becomes a piecewise
    affine map Phi of the unit cube, the paper's NDA. That map becomes a network zeta,
    the paper's R-ANN. Read from the top, or begin with [build] at the end. *)

From Coq Require Import Arith Bool List NArith QArith Qminmax.
From ExactNDA Require Import Statement.
Import ListNotations.
Local Open Scope nat_scope.

Definition rational (n : nat) : Q := inject_Z (Z.of_nat n).

(** ** Piecewise affine maps

    Each coordinate, which belongs to one side, is cut into intervals that are numbered
    from 0. A cell has one interval of each side. On a cell, each coordinate x goes to
    slope * x + offset. *)

Definition cell := list nat.

Record nda := NDA
  { dimension : nat;
    intervals : nat -> nat;        (** how many a side has *)
    edge : nat -> nat -> Q;        (** the lower edge of a side's interval *)
    gap : nat -> Q;                (** no point of a side comes this close below an edge *)
    slope : cell -> nat -> Q;
    offset : cell -> nat -> Q }.

Definition all_sides (phi : nda) : list nat := seq 0 (dimension phi).

(** The cells of these sides, in the order of a dictionary. *)
Fixpoint cells_of (phi : nda) (sides : list nat) : list cell :=
  match sides with
  | [] => [[]]
  | k :: others =>
      flat_map (fun i => map (cons i) (cells_of phi others)) (seq 0 (intervals phi k))
  end.

Definition cells (phi : nda) : list cell := cells_of phi (all_sides phi).

(** ** From a map to its network

    *** The units

    A switch is 1 from the edge of its interval on, and 0 before. In the paper it is one
    Heaviside unit. Where the points keep a gap below each edge, it can be the difference
    of two ramps, which climb within that gap. *)

Inductive switch_part := Threshold | Upper_ramp | Lower_ramp.

Inductive name :=
  | Bias                                     (** always 1 *)
  | MCL (k : nat)                            (** machine configuration layer: holds coordinate k *)
  | BSL (k i : nat) (part : switch_part)     (** branch selection layer: the switch of interval i *)
  | LTL (c : cell) (k : nat).                (** linear transformation layer: a cell's branch *)

Definition same_part (a b : switch_part) : bool :=
  match a, b with
  | Threshold, Threshold | Upper_ramp, Upper_ramp | Lower_ramp, Lower_ramp => true
  | _, _ => false
  end.

Fixpoint same_cell (a b : cell) : bool :=
  match a, b with
  | [], [] => true
  | i :: a, j :: b => if i =? j then same_cell a b else false
  | _, _ => false
  end.

Definition same_name (a b : name) : bool :=
  match a, b with
  | Bias, Bias => true
  | MCL k, MCL l => k =? l
  | BSL k i p, BSL l j q => same_cell [k; i] [l; j] && same_part p q
  | LTL c k, LTL d l => same_cell (k :: c) (l :: d)
  | _, _ => false
  end.

Fixpoint position (a : name) (names : list name) : N :=
  match names with
  | [] => 0%N
  | b :: names => if same_name a b then 0%N else N.succ (position a names)
  end.

Section Network.
  Variables (phi : nda) (with_ramps : bool).

  Definition switch_parts : list switch_part :=
    if with_ramps then [Upper_ramp; Lower_ramp] else [Threshold].

  Definition configuration_layer : list name := map MCL (all_sides phi).

  Definition selection_layer : list name :=
    flat_map (fun k => flat_map (fun i => map (BSL k i) switch_parts) (seq 0 (intervals phi k)))
             (all_sides phi).

  Definition transformation_layer : list name :=
    flat_map (fun c => map (LTL c) (all_sides phi)) (cells phi).

  (** A unit's number is its place in this list. *)
  Definition all_units : list name :=
    Bias :: configuration_layer ++ selection_layer ++ transformation_layer.

  (** *** The synapses

      [gate_weight] is the paper's h, divided by the number of sides. *)

  Variables (units : list name) (gate_weight : Q).

  Definition from (a : name) (weight : Q) : synapse := From (position a units) (Qred weight).

  Definition bias (weight : Q) : list synapse :=
    if Qeq_bool weight 0 then [] else [from Bias weight].

  (** The synapses that bring this weight if a switch is on. *)
  Definition from_switch (k i : nat) (weight : Q) : list synapse :=
    map (fun part => from (BSL k i part) match part with Lower_ramp => - weight | _ => weight end%Q)
        switch_parts.

  (** A gate brings the gate weight if side k lies in interval i, and else nothing: the
      interval's own switch excites, and the next one inhibits. *)
  Definition gate (k i : nat) : list synapse :=
    from_switch k i gate_weight ++
    if S i <? intervals phi k then from_switch k (S i) (- gate_weight) else [].

  Fixpoint gates (sides : list nat) (c : cell) : list synapse :=
    match sides, c with
    | k :: sides, i :: c => gate k i ++ gates sides c
    | _, _ => []
    end.

  (** A unit whose input is steepness * (x - edge) + height. *)
  Definition from_edge (k i : nat) (steepness height : Q) : list synapse :=
    from (MCL k) steepness :: bias (height - steepness * edge phi k i).

  Definition synapses_of (a : name) : list synapse :=
    match a with
    | Bias => []
    | BSL k i Threshold => from_edge k i 1 0
    | BSL k i Upper_ramp => from_edge k i (2 / gap phi k) (3 # 2)
    | BSL k i Lower_ramp => from_edge k i (2 / gap phi k) (1 # 2)

    (** The bias takes away what all the gates together bring. So in its own cell the
        unit gives its branch, and in any other cell a gate is missing and it is silent. *)
    | LTL c k =>
        from (MCL k) (slope phi c k) :: gates (all_sides phi) c ++
        bias (offset phi c k - gate_weight * rational (dimension phi))

    (** The new point is the sum of the branches, of which one is not silent. *)
    | MCL k => map (fun c => from (LTL c k) 1) (cells phi)
    end.

  Definition activation_of (a : name) : activation :=
    match a with BSL _ _ Threshold => Heaviside | _ => Ramp end.

  Definition neuron_of (a : name) : neuron :=
    Unit (position a units) (activation_of a) (synapses_of a).

  Definition wired : network :=
    Network [position Bias units]
            (map (fun a => position a units) configuration_layer)
            (map (map neuron_of) [selection_layer; transformation_layer; configuration_layer]).
End Network.

(** The network of a map, with any gate weight. *)
Definition zeta_with (gate_weight : Q) (phi : nda) (with_ramps : bool) : network :=
  wired phi with_ramps (all_units phi with_ramps) gate_weight.

(** The paper's bound: the most that a branch can reach on the unit interval. With this
    gate weight, one missing gate silences any branch. *)
Definition greatest_reach (phi : nda) : Q :=
  fold_right Qmax 0%Q
    (flat_map (fun c => map (fun k => slope phi c k + offset phi c k)%Q (all_sides phi)) (cells phi)).

Definition zeta (phi : nda) (with_ramps : bool) : network :=
  zeta_with (greatest_reach phi) phi with_ramps.

(** ** From a machine to its map *)

(** The word that has this number among those of its length, in the order of a dictionary. *)
Fixpoint spell (symbols length number : nat) : word :=
  match length with
  | 0 => []
  | S shorter => number / symbols ^ shorter :: spell symbols shorter (number mod symbols ^ shorter)
  end.

Section Map.
  Variables (d : scheme) (m : machine).

  (** States and symbols take their digits in the order of their numbers. *)
  Definition encoding_under : encoding :=
    Encoding d (seq 0 (states m)) (map (seq 0) (alphabets m)).

  Definition symbols_of (k : nat) : nat := nth k (alphabets m) 1.
  Definition side_of (c : configuration) (k : nat) : word := nth k (sides c) [].
  Definition radix (k : nat) : Q := base d (seq 0 (symbols_of k)).

  (** The first side begins with the state. Let each other side begin with a digit that
      is always 0, in base 1. That changes nothing, and then all sides are alike. *)
  Definition leads (k : nat) : nat := match k with 0 => states m | _ => 1 end.
  Definition lead_of (c : configuration) (k : nat) : nat := match k with 0 => state c | _ => 0 end.
  Definition lead_radix (k : nat) : Q := match k with 0 => state_base d (seq 0 (states m)) | _ => 1%Q end.

  (** Coordinate k of psi, for a side that has this leading digit and this word. *)
  Definition coordinate (k lead : nat) (w : word) : Q :=
    (digit d (seq 0 (leads k)) lead + psi_side d (seq 0 (symbols_of k)) w) / lead_radix k.

  (** *** The cells

      A cell fixes the state, and as many symbols of each side as a step depends on: the
      paper's domain of dependence. A finite automaton has no stack to look at. *)

  Definition lacks_stack (moves : list automaton_move) : bool :=
    (symbols_of 0 =? 1) &&
    ((length (alphabets m) =? 2) && forallb (fun r => length (pop_push r) =? 0) moves).

  Definition taken_from (k : nat) (r : automaton_move) : word := fst (nth k (exchanges r) ([], [])).

  Definition looks_at (k : nat) : nat :=
    match program m with
    | Turing _ => 1
    | Automaton _ moves =>
        Nat.max (if (k =? 0) && lacks_stack moves then 0 else 1)
                (list_max (map (fun r => length (taken_from k r)) moves))
    end.

  Definition words_seen (k : nat) : nat := symbols_of k ^ looks_at k.

  (** The leading digit and the word that interval i of side k stands for. *)
  Definition lead_in (k i : nat) : nat := i / words_seen k.
  Definition word_in (k i : nat) : word := spell (symbols_of k) (looks_at k) (i mod words_seen k).

  Definition lower_edge (k i : nat) : Q := coordinate k (lead_in k i) (word_in k i).

  (** The width of the interval of all sides that begin with a word of this length. *)
  Fixpoint width (k length : nat) : Q :=
    match length with
    | 0 => (/ lead_radix k)%Q
    | S shorter => (width k shorter / radix k)%Q
    end.

  (** How far the points keep below an edge, in widths of an interval. *)
  Definition clearance (k : nat) : Q :=
    match d with Goedel => 0 | Cantor => 1 | Dyadic => / radix k end%Q.

  (** *** The branches

      The corner of a cell is its configuration with nothing but blanks beyond what the
      cell fixes. One step of the machine there shows the words that take the place of
      the cell's. The branch takes the interval of the old word onto that of the new. *)

  Definition corner (c : cell) : configuration :=
    At (lead_in 0 (nth 0 c 0)) (map (fun k => word_in k (nth k c 0)) (seq 0 (length (alphabets m)))).

  Definition image (c : cell) : configuration := step_or_stay m (corner c).

  Definition branch_slope (c : cell) (k : nat) : Q :=
    width k (length (side_of (image c) k)) / width k (looks_at k).

  Definition branch_offset (c : cell) (k : nat) : Q :=
    coordinate k (lead_of (image c) k) (side_of (image c) k) - branch_slope c k * lower_edge k (nth k c 0%nat).

  Definition Phi : nda :=
    {| dimension := length (alphabets m);
       intervals k := leads k * words_seen k;
       edge := lower_edge;
       gap k := (clearance k * width k (looks_at k))%Q;
       slope := branch_slope;
       offset := branch_offset |}.
End Map.

(** ** The network of a machine *)

Definition has_gaps (d : scheme) : bool := match d with Goedel => false | _ => true end.

Definition build_under (d : scheme) (m : machine) : network := zeta (Phi d m) (has_gaps d).

(** The paper's own: the Goedel encoding, and Heaviside units for the switches. *)
Definition build : machine -> network := build_under Goedel.
Definition default_encoding : machine -> encoding := encoding_under Goedel.

Definition unit_count (n : network) : nat := length (always_one n) + length (concat (schedule n)).

(** ** The machines for which the construction is made

    A machine must be one in the sense of Statement.v. It has a side, and each side has
    a blank. No rule leads to a state or writes a symbol that is not counted. And the two
    halves of a tape have the same symbols, since the head carries them across. *)

Fixpoint writes_within (actions : list (nat * move)) (counts : list nat) : bool :=
  match actions, counts with
  | (s, _) :: others, l :: r :: counts => (s <? l) && (l =? r) && writes_within others counts
  | _, _ => true
  end.

Fixpoint pushes_within (pairs : list (word * word)) (counts : list nat) : bool :=
  match pairs, counts with
  | (_, given) :: others, count :: counts => forallb (fun s => s <? count) given && pushes_within others counts
  | _, _ => true
  end.

Definition stays_within (m : machine) : bool :=
  match program m with
  | Turing rules =>
      forallb (fun r => (to_state r <? states m) && writes_within (actions r) (alphabets m)) rules
  | Automaton _ moves =>
      forallb (fun r => (into_state r <? states m) && pushes_within (exchanges r) (alphabets m)) moves
  end.

Definition well_formed (m : machine) : Prop :=
  is_machine m /\ alphabets m <> [] /\ Forall (lt 0) (alphabets m) /\ stays_within m = true.
