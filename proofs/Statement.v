(** * What it means that a network simulates its machine

    This file holds all the meaning of the theorems, and no proof. The last two
    definitions, [simulates] and [happens], are what is claimed. *)

From Coq Require Import Arith Bool List NArith QArith.
Import ListNotations.
Local Open Scope nat_scope.

(** ** Machines

    States and symbols are numbers, and the symbol 0 is the blank. A configuration
    is a state and some sides. A side lists its symbols, nearest first, and goes
    on with blanks for ever. *)

Definition word := list nat.

Record configuration := At { state : nat; sides : list word }.

Definition first (w : word) : nat := hd 0 w.
Definition rest (w : word) : word := tl w.
Definition among (n : nat) (l : list nat) : bool := existsb (Nat.eqb n) l.

(** *** Turing machines

    Each tape is two sides: what lies left of the head, and what lies under and
    right of it. A rule reads, writes and moves on every tape. *)

Inductive move := Left | Right | Stay.

Record turing_rule := Rule
  { in_state : nat; reads : list nat; actions : list (nat * move); to_state : nat }.

Fixpoint under_heads (symbols : list nat) (tapes : list word) : bool :=
  match symbols, tapes with
  | s :: symbols, _ :: r :: tapes => (first r =? s) && under_heads symbols tapes
  | _, _ => true
  end.

Fixpoint act (actions : list (nat * move)) (tapes : list word) : list word :=
  match actions, tapes with
  | (s, Left) :: others, l :: r :: tapes => rest l :: (first l :: s :: rest r) :: act others tapes
  | (s, Right) :: others, l :: r :: tapes => (s :: l) :: rest r :: act others tapes
  | (s, Stay) :: others, l :: r :: tapes => l :: (s :: rest r) :: act others tapes
  | _, _ => tapes
  end.

Definition rule_fits (c : configuration) (r : turing_rule) : bool :=
  (state c =? in_state r) && under_heads (reads r) (sides c).

(** *** Finite and pushdown automata

    The sides are the first stack, the unread input, and any further stacks. A
    finite automaton has no stack, and its first side stays empty. The blank marks
    the end of the input and the bottom of a stack. A move consumes a word of the
    input, and on each stack pops one word and pushes another. *)

Record automaton_move := Move
  { from_state : nat; consumes : word; pop_push : list (word * word); into_state : nat }.

(** The same, side by side: the word that is taken, and the word that is given. *)
Definition exchanges (m : automaton_move) : list (word * word) :=
  hd ([], []) (pop_push m) :: (consumes m, []) :: tl (pop_push m).

Fixpoint begins_with (prefix w : word) : bool :=
  match prefix with
  | [] => true
  | s :: prefix => (first w =? s) && begins_with prefix (rest w)
  end.

Fixpoint can_take (pairs : list (word * word)) (ws : list word) : bool :=
  match pairs, ws with
  | (taken, _) :: pairs, w :: ws => begins_with taken w && can_take pairs ws
  | _, _ => true
  end.

Fixpoint exchange (pairs : list (word * word)) (ws : list word) : list word :=
  match pairs, ws with
  | (taken, given) :: pairs, w :: ws => (given ++ skipn (length taken) w) :: exchange pairs ws
  | _, _ => ws
  end.

Definition move_fits (c : configuration) (m : automaton_move) : bool :=
  (state c =? from_state m) && can_take (exchanges m) (sides c).

(** An automaton accepts once its input is used up, in a final state or with empty
    stacks. One that reads an endless input never does. *)
Inductive acceptance := By_state | By_empty_stacks | By_either | Never.

(** *** One step *)

Inductive table :=
  | Turing (rules : list turing_rule)
  | Automaton (way : acceptance) (moves : list automaton_move).

(** [states] counts the states, and [alphabets] the symbols of each side. A Turing
    machine that stops in a [rejecting] state rejects; an automaton never accepts in one. *)
Record machine := Machine
  { states : nat; alphabets : list nat; start : nat;
    accepting : list nat; rejecting : list nat; program : table }.

Definition has_accepted (m : machine) (way : acceptance) (c : configuration) : bool :=
  let tops := map first (sides c) in
  let at_end := (nth 1 tops 0 =? 0) && negb (among (state c) (rejecting m)) in
  let final := among (state c) (accepting m) in
  let empty := forallb (Nat.eqb 0) tops in
  match way with
  | By_state => at_end && final
  | By_empty_stacks => at_end && empty
  | By_either => at_end && (final || empty)
  | Never => false
  end.

(** [None] means that the machine has stopped. *)
Definition step (m : machine) (c : configuration) : option configuration :=
  match program m with
  | Turing rules =>
      option_map (fun r => At (to_state r) (act (actions r) (sides c))) (find (rule_fits c) rules)
  | Automaton way moves =>
      if has_accepted m way c then None
      else option_map (fun r => At (into_state r) (exchange (exchanges r) (sides c)))
                      (find (move_fits c) moves)
  end.

(** A machine that has stopped stays as it is. *)
Definition step_or_stay (m : machine) (c : configuration) : configuration :=
  match step m c with Some next => next | None => c end.

Definition is_configuration (m : machine) (c : configuration) : Prop :=
  state c < states m /\ Forall2 (fun w count => Forall (fun s => s < count) w) (sides c) (alphabets m).

(** How many rules fit a configuration. [step] takes the first of them. *)
Definition fitting (m : machine) (c : configuration) : nat :=
  match program m with
  | Turing rules => length (filter (rule_fits c) rules)
  | Automaton _ moves => length (filter (move_fits c) moves)
  end.

(** The start is one of the states, so there is a state. And the rules are
    deterministic, so none is hidden behind another. *)
Definition is_machine (m : machine) : Prop :=
  start m < states m /\ forall c, is_configuration m c -> fitting m c <= 1.

(** ** The encoding psi

    An encoding puts the states, and the symbols of each side, in some order. The
    one at place n of g is the digit n in base g (Goedel), 2n in base 2g - 1 (Cantor), or
    n in the least power of two above g (Dyadic; for the states it may equal g). *)

Inductive scheme := Goedel | Cantor | Dyadic.
Record encoding := Encoding { digits : scheme; state_order : list nat; orders : list (list nat) }.

Fixpoint place (s : nat) (order : list nat) : Z :=
  match order with [] => 0%Z | t :: order => if s =? t then 0%Z else Z.succ (place s order) end.

Definition digit (d : scheme) (order : list nat) (s : nat) : Q :=
  inject_Z match d with Goedel | Dyadic => place s order | Cantor => (2 * place s order)%Z end.

Definition base (d : scheme) (order : list nat) : Q :=
  let g := Z.of_nat (length order) in
  inject_Z match d with Goedel => g | Cantor => 2 * g - 1 | Dyadic => 2 ^ Z.log2_up (g + 1) end%Z.

Definition state_base (d : scheme) (order : list nat) : Q :=
  match d with Dyadic => inject_Z (2 ^ Z.log2_up (Z.of_nat (length order))) | _ => base d order end.

Fixpoint psi_side (d : scheme) (order : list nat) (w : word) : Q :=
  match w with [] => 0 | s :: w => (digit d order s + psi_side d order w) / base d order end%Q.

Fixpoint psi_sides (d : scheme) (orders : list (list nat)) (ws : list word) : list Q :=
  match orders, ws with
  | order :: orders, w :: ws => psi_side d order w :: psi_sides d orders ws
  | _, _ => []
  end.

(** One coordinate for each side. The state is the leading digit of the first. *)
Definition psi (e : encoding) (c : configuration) : list Q :=
  match psi_sides (digits e) (orders e) (sides c) with
  | x :: xs => (digit (digits e) (state_order e) (state c) + x) / state_base (digits e) (state_order e) :: xs
  | [] => []
  end%Q.

(** Each order lists all its [count] members, once, and a side's begins with the blank. *)
Definition lists_all (order : list nat) (count : nat) : Prop :=
  length order = count /\ forall s, s < count -> In s order.

Definition suits (e : encoding) (m : machine) : Prop :=
  lists_all (state_order e) (states m) /\ alphabets m <> [] /\
  Forall2 (fun order count => lists_all order count /\ hd_error order = Some 0) (orders e) (alphabets m).

(** ** Networks *)

Inductive activation := Ramp | Heaviside | Linear.

Record synapse := From { source : N; weight : Q }.
Record neuron := Unit { number : N; kind : activation; synapses : list synapse }.
Record network := Network { always_one : list N; point_units : list N; schedule : list (list neuron) }.

Definition activate (a : activation) (z : Q) : Q :=
  match a with
  | Ramp => if Qle_bool 0 z then z else 0
  | Heaviside => if Qle_bool 0 z then 1 else 0
  | Linear => z
  end%Q.

(** The values of the units, newest first. A unit that has none yet counts as 0. *)
Definition values := list (N * Q).

Fixpoint value (v : values) (n : N) : Q :=
  match v with [] => 0%Q | (k, x) :: v => if (n =? k)%N then x else value v n end.

Definition input (v : values) (ss : list synapse) : Q :=
  fold_right (fun s total => weight s * value v (source s) + total)%Q 0%Q ss.

(** The units of one group are updated at once. *)
Definition update (v : values) (group : list neuron) : values :=
  map (fun u => (number u, activate (kind u) (input v (synapses u)))) group ++ v.

(** One pass: load the point, update the groups in order, and read the point again. *)
Definition pass (n : network) (point : list Q) : list Q :=
  let loaded := combine (point_units n) point ++ map (fun k => (k, 1%Q)) (always_one n) in
  map (value (fold_left update (schedule n) loaded)) (point_units n).

(** Each synapse comes from a unit that has its value by then: a loaded one, or one of
    an earlier group. So no unit remembers anything from the pass before. *)
Fixpoint reads_only (known : list N) (groups : list (list neuron)) : Prop :=
  match groups with
  | [] => True
  | group :: later =>
      (forall u s, In u group -> In s (synapses u) -> In (source s) known) /\
      reads_only (map number group ++ known) later
  end.

Definition feeds_forward (n : network) : Prop :=
  reads_only (point_units n ++ always_one n) (schedule n).

Definition same_point : list Q -> list Q -> Prop := Forall2 Qeq.

(** ** The claims *)

(** From any configuration, after any number of steps, the network is at psi of the
    machine's configuration. *)
Definition simulates (n : network) (e : encoding) (m : machine) : Prop :=
  is_machine m /\ feeds_forward n /\ suits e m /\
  forall (c : configuration) (steps : N), is_configuration m c ->
    same_point (N.iter steps (pass n) (psi e c)) (psi e (N.iter steps (step_or_stay m) c)).

Inductive outcome := Running | Halted | Accepted | Rejected.

Definition outcome_of (m : machine) (c : configuration) : outcome :=
  match step m c, program m with
  | Some _, _ => Running
  | None, Turing _ =>
      if among (state c) (accepting m) then Accepted
      else if among (state c) (rejecting m) then Rejected else Halted
  | None, Automaton Never _ => Halted
  | None, Automaton way _ => if has_accepted m way c then Accepted else Rejected
  end.

(** [None] if the machine stops before it has taken so many steps. *)
Definition after_exactly (m : machine) (steps : N) (c : configuration) : option configuration :=
  N.iter steps (fun now => match now with Some c => step m c | None => None end) (Some c).

Definition without_trailing_blanks : word -> word :=
  fold_right (fun s later => match s, later with 0, [] => [] | _, _ => s :: later end) [].

Record run := Run { origin : configuration; duration : N; finish : configuration; result : outcome }.

(** From its origin, the machine takes exactly so many steps to the finish, which has
    this outcome. After as many passes the network is at its psi. *)
Definition happens (n : network) (e : encoding) (m : machine) (r : run) : Prop :=
  is_configuration m (origin r) /\
  exists c, after_exactly m (duration r) (origin r) = Some c /\
    At (state c) (map without_trailing_blanks (sides c)) = finish r /\
    outcome_of m c = result r /\
    same_point (N.iter (duration r) (pass n) (psi e (origin r))) (psi e c).
