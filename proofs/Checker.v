(** * A boolean checker for [simulates] and [happens]

    Nothing here needs to be read or trusted: Soundness.v proves that [true] implies the claim.

    A cell is a state and the first few symbols of each side. What lies beyond them is worth
    top * t, for an unknown t in [0, 1) on each side. The checker evaluates every unit as an
    affine form in these unknowns, and compares the outputs with the forms of the next
    configuration. It says [false] if they differ, or if a unit switches inside a cell. *)

From Coq Require Import Arith Bool List NArith QArith FMapPositive.
From ExactNDA Require Import Statement.
Import ListNotations.
Local Open Scope Q_scope.

(** ** Affine forms: a constant, and a coefficient for each unknown *)

Definition form := (Q * list Q)%type.
Definition constant (q : Q) : form := (q, []).

(** Sums are not reduced, so equal denominators are worth noticing. *)
Definition plus (a b : Q) : Q :=
  if Pos.eqb (Qden a) (Qden b) then (Qnum a + Qnum b) # Qden a else a + b.

Fixpoint add_lists (a b : list Q) : list Q :=
  match a, b with
  | x :: a, y :: b => plus x y :: add_lists a b
  | [], _ => b
  | _, [] => a
  end.

Definition add (f g : form) : form := (plus (fst f) (fst g), add_lists (snd f) (snd g)).
Definition scale (k : Q) (f : form) : form := (k * fst f, map (Qmult k) (snd f)).
Definition reduce (f : form) : form := (Qred (fst f), map Qred (snd f)).

Definition is_nought (q : Q) : bool := match Qnum q with Z0 => true | _ => false end.
Definition is_zero (f : form) : bool := is_nought (fst f) && forallb is_nought (snd f).

Definition rise (l : list Q) : Q := fold_right (fun a sum => if Qle_bool a 0 then sum else a + sum) 0 l.
Definition fall (l : list Q) : Q := fold_right (fun a sum => if Qle_bool 0 a then sum else a + sum) 0 l.

Definition activate_form (a : activation) (f : form) : option form :=
  let never_positive := Qle_bool (fst f + rise (snd f)) 0 in
  match a with
  | Ramp =>
      if never_positive then Some (constant 0)
      else if Qle_bool 0 (fst f + fall (snd f)) then Some (reduce f) else None
  | Heaviside =>
      (* No unknown reaches 1, so a negative constant keeps the input below 0. *)
      if never_positive && negb (Qle_bool 0 (fst f)) then Some (constant 0)
      else if Qle_bool 0 (fst f + fall (snd f)) then Some (constant 1) else None
  | Linear => Some (reduce f)
  end.

(** ** A pass on forms *)

Definition forms := PositiveMap.t form.

Definition get (m : forms) (n : N) : form :=
  match PositiveMap.find (N.succ_pos n) m with Some f => f | None => constant 0 end.
Definition put (n : N) (f : form) (m : forms) : forms := PositiveMap.add (N.succ_pos n) f m.

Definition input_form (m : forms) (ss : list synapse) : form :=
  fold_right (fun s total => let f := get m (source s) in
                             if is_zero f then total else add (scale (weight s) f) total)
             (constant 0) ss.

Fixpoint update_forms (m : forms) (group : list neuron) : option forms :=
  match group with
  | [] => Some m
  | u :: group =>
      match activate_form (kind u) (input_form m (synapses u)), update_forms m group with
      | Some f, Some later => Some (put (number u) f later)
      | _, _ => None
      end
  end.

Fixpoint run_schedule (m : forms) (groups : list (list neuron)) : option forms :=
  match groups with
  | [] => Some m
  | group :: groups => match update_forms m group with Some m => run_schedule m groups | None => None end
  end.

Definition pass_forms (n : network) (point : list form) : option (list form) :=
  let ones := fold_right (fun k => put k (constant 1)) (PositiveMap.empty form) (always_one n) in
  let loaded := fold_right (fun entry => put (fst entry) (snd entry)) ones (combine (point_units n) point) in
  option_map (fun m => map (get m) (point_units n)) (run_schedule loaded (schedule n)).

(** ** A step as a plan: on each side, so many symbols are dropped and a word is put in front *)

Definition plan := list (nat * word).
Definition unchanged : nat * word := (0%nat, []).

Fixpoint carry_out (p : plan) (ws : list word) : list word :=
  match ws with
  | [] => []
  | w :: ws => (snd (hd unchanged p) ++ skipn (fst (hd unchanged p)) w) :: carry_out (tl p) ws
  end.

Fixpoint plan_actions (actions : list (nat * move)) (tapes : list word) : plan :=
  match actions, tapes with
  | (s, Left) :: others, l :: _ :: tapes => (1, []) :: (1, [first l; s]) :: plan_actions others tapes
  | (s, Right) :: others, _ :: _ :: tapes => (0, [s]) :: (1, []) :: plan_actions others tapes
  | (s, Stay) :: others, _ :: _ :: tapes => (0, []) :: (1, [s]) :: plan_actions others tapes
  | _, _ => []
  end%nat.

Definition plan_exchanges (pairs : list (word * word)) : plan :=
  map (fun pair => (length (fst pair), snd pair)) pairs.

Definition plan_step (m : machine) (c : configuration) : nat * plan :=
  match program m with
  | Turing rules =>
      match find (rule_fits c) rules with
      | Some r => (to_state r, plan_actions (actions r) (sides c))
      | None => (state c, [])
      end
  | Automaton way moves =>
      match (if has_accepted m way c then None else find (move_fits c) moves) with
      | Some r => (into_state r, plan_exchanges (exchanges r))
      | None => (state c, [])
      end
  end.

(** How many symbols of each side a cell holds. *)
Definition depth (m : machine) : nat :=
  match program m with
  | Turing _ => 1
  | Automaton _ moves => Nat.max 1 (list_max (map (fun p => length (fst p)) (flat_map exchanges moves)))
  end.

Fixpoint front (d : nat) (w : word) : word :=
  match d with O => [] | S d => first w :: front d (rest w) end.

Fixpoint plan_fits (d : nat) (p : plan) (counts : list nat) : bool :=
  match counts with
  | [] => true
  | count :: counts =>
      (fst (hd unchanged p) <=? d) && forallb (fun s => s <? count) (snd (hd unchanged p))
      && plan_fits d (tl p) counts
  end%nat.

(** ** psi on forms *)

(** No side is worth more than this. *)
Definition top (d : scheme) (order : list nat) : Q := Qred (digit d order (last order 0%nat) / (base d order - 1)).

Fixpoint unknowns (d : scheme) (orders : list (list nat)) : list form :=
  match orders with
  | [] => []
  | order :: orders => (0, [top d order]) :: map (fun f => (fst f, 0 :: snd f)) (unknowns d orders)
  end.

Definition prepend (digit base : Q) (f : form) : form := scale (/ base) (add (constant digit) f).

Definition word_form (d : scheme) (order : list nat) (w : word) (beyond : form) : form :=
  fold_right (fun s => prepend (digit d order s) (base d order)) beyond w.

Fixpoint side_forms (d : scheme) (orders : list (list nat)) (ws : list word) (beyond : list form) : list form :=
  match orders, ws, beyond with
  | order :: orders, w :: ws, f :: beyond => word_form d order w f :: side_forms d orders ws beyond
  | _, _, _ => []
  end.

Definition psi_form (e : encoding) (q : nat) (ws : list word) : list form :=
  match side_forms (digits e) (orders e) ws (unknowns (digits e) (orders e)) with
  | f :: others => prepend (digit (digits e) (state_order e) q) (state_base (digits e) (state_order e)) f :: others
  | [] => []
  end.

(** ** All cells *)

Fixpoint all2 {A B} (test : A -> B -> bool) (a : list A) (b : list B) : bool :=
  match a, b with
  | [], [] => true
  | x :: a, y :: b => test x y && all2 test a b
  | _, _ => false
  end.

Fixpoint all_words (d count : nat) (test : word -> bool) : bool :=
  match d with
  | O => test []
  | S d => forallb (fun s => all_words d count (fun w => test (s :: w))) (seq 0 count)
  end.

Fixpoint all_fronts (d : nat) (counts : list nat) (test : list word -> bool) : bool :=
  match counts with
  | [] => test []
  | count :: counts => all_words d count (fun w => all_fronts d counts (fun ws => test (w :: ws)))
  end.

Definition check_cell (n : network) (e : encoding) (m : machine) (d q : nat) (ws : list word) : bool :=
  let (next, p) := plan_step m (At q ws) in
  (next <? states m)%nat && plan_fits d p (alphabets m) &&
  match pass_forms n (map reduce (psi_form e q ws)) with
  | Some outputs => all2 (fun f g => is_zero (add f (scale (-1) g))) outputs (psi_form e next (carry_out p ws))
  | None => false
  end.

Definition check_order (order : list nat) (count : nat) : bool :=
  (length order =? count)%nat && forallb (fun s => among s order) (seq 0 count).

Definition check_side (d : scheme) (order : list nat) (count : nat) : bool :=
  let most := top d order in
  check_order order count && match order with O :: _ => true | _ => false end &&
  negb (Qle_bool (base d order) 0) && Qle_bool 0 most &&
  forallb (fun s => Qle_bool 0 (digit d order s) && Qle_bool (digit d order s + most) (base d order * most))
          (seq 0 count).

Definition check_machine (m : machine) : bool :=
  let has_one_rule q ws := (fitting m (At q ws) <=? 1)%nat in
  (start m <? states m)%nat &&
  forallb (fun q => all_fronts (depth m) (alphabets m) (has_one_rule q)) (seq 0 (states m)).

Definition with_units (numbers : list N) (known : PositiveMap.t unit) : PositiveMap.t unit :=
  fold_right (fun k => PositiveMap.add (N.succ_pos k) tt) known numbers.

Fixpoint check_sources (known : PositiveMap.t unit) (groups : list (list neuron)) : bool :=
  match groups with
  | [] => true
  | group :: later =>
      forallb (fun u => forallb (fun s => PositiveMap.mem (N.succ_pos (source s)) known) (synapses u)) group &&
      check_sources (with_units (map number group) known) later
  end.

Definition check_network (n : network) : bool :=
  check_sources (with_units (point_units n ++ always_one n) (PositiveMap.empty unit)) (schedule n).

Definition check_steps (n : network) (e : encoding) (m : machine) : bool :=
  let d := depth m in
  check_order (state_order e) (states m) && negb (length (alphabets m) =? 0)%nat &&
  all2 (check_side (digits e)) (orders e) (alphabets m) &&
  forallb (fun q => all_fronts d (alphabets m) (check_cell n e m d q)) (seq 0 (states m)).

Definition check (n : network) (e : encoding) (m : machine) : bool :=
  check_machine m && check_network n && check_steps n e m.

(** ** Runs *)

Definition same_outcome (a b : outcome) : bool :=
  match a, b with
  | Running, Running | Halted, Halted | Accepted, Accepted | Rejected, Rejected => true
  | _, _ => false
  end.

Definition check_run (m : machine) (r : run) : bool :=
  ((state (origin r) <? states m) &&
   all2 (fun w count => forallb (fun s => s <? count) w) (sides (origin r)) (alphabets m) &&
   match after_exactly m (duration r) (origin r) with
   | Some c =>
       (state c =? state (finish r)) &&
       all2 (all2 Nat.eqb) (map without_trailing_blanks (sides c)) (sides (finish r)) &&
       same_outcome (outcome_of m c) (result r)
   | None => false
   end)%nat.
