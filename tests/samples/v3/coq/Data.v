From Coq Require Import List NArith QArith.
From ExactNDA Require Import Statement.
Import ListNotations.
Local Open Scope nat_scope.

(* States: 0 = even, 1 = odd *)
(* Symbols of the side state: 0 = _ *)
(* Symbols of the side input: 0 = _, 1 = 0, 2 = 1 *)
(* The arguments: states, symbols of each side, start, accepting states, rejecting states, table. *)
Definition the_machine : machine :=
  Machine 2 [1; 3] 0 [0] [] (Automaton By_state [
    Move 0 [1] [] 0 (* even 0 -> even *);
    Move 0 [2] [] 1 (* even 1 -> odd *);
    Move 1 [1] [] 1 (* odd 0 -> odd *);
    Move 1 [2] [] 0 (* odd 1 -> even *)]).

(* Whether this machine was derived from the one that was written. Coq does not see that step. *)
Definition is_derived : bool :=
  false.

(* The states, and the symbols of each side, in the order of their digits. *)
Definition the_encoding : encoding :=
  Encoding Goedel [0; 1] [[0]; [0; 1; 2]].

(* The units that are always 1, those that hold the point, and the groups of one pass. *)
Definition the_network : network :=
  Network [0%N] [1%N; 2%N] [
    [
      Unit 3 Heaviside [From 1 (1 # 1)] (* b_x[0] *);
      Unit 4 Heaviside [From 1 (1 # 1); From 0 (-1 # 2)] (* b_x[1] *);
      Unit 5 Heaviside [From 2 (1 # 1)] (* b_y[0] *);
      Unit 6 Heaviside [From 2 (1 # 1); From 0 (-1 # 3)] (* b_y[1] *);
      Unit 7 Heaviside [From 2 (1 # 1); From 0 (-2 # 3)] (* b_y[2] *)];
    [
      Unit 8 Ramp [From 1 (1 # 1); From 3 (2 # 1); From 4 (-2 # 1); From 5 (2 # 1); From 6 (-2 # 1); From 0 (-4 # 1)] (* t_x[0,0] *);
      Unit 9 Ramp [From 2 (1 # 1); From 3 (2 # 1); From 4 (-2 # 1); From 5 (2 # 1); From 6 (-2 # 1); From 0 (-4 # 1)] (* t_y[0,0] *);
      Unit 10 Ramp [From 1 (1 # 1); From 3 (2 # 1); From 4 (-2 # 1); From 6 (2 # 1); From 7 (-2 # 1); From 0 (-4 # 1)] (* t_x[0,1] *);
      Unit 11 Ramp [From 2 (3 # 1); From 3 (2 # 1); From 4 (-2 # 1); From 6 (2 # 1); From 7 (-2 # 1); From 0 (-5 # 1)] (* t_y[0,1] *);
      Unit 12 Ramp [From 1 (1 # 1); From 3 (2 # 1); From 4 (-2 # 1); From 7 (2 # 1); From 0 (-7 # 2)] (* t_x[0,2] *);
      Unit 13 Ramp [From 2 (3 # 1); From 3 (2 # 1); From 4 (-2 # 1); From 7 (2 # 1); From 0 (-6 # 1)] (* t_y[0,2] *);
      Unit 14 Ramp [From 1 (1 # 1); From 4 (2 # 1); From 5 (2 # 1); From 6 (-2 # 1); From 0 (-4 # 1)] (* t_x[1,0] *);
      Unit 15 Ramp [From 2 (1 # 1); From 4 (2 # 1); From 5 (2 # 1); From 6 (-2 # 1); From 0 (-4 # 1)] (* t_y[1,0] *);
      Unit 16 Ramp [From 1 (1 # 1); From 4 (2 # 1); From 6 (2 # 1); From 7 (-2 # 1); From 0 (-4 # 1)] (* t_x[1,1] *);
      Unit 17 Ramp [From 2 (3 # 1); From 4 (2 # 1); From 6 (2 # 1); From 7 (-2 # 1); From 0 (-5 # 1)] (* t_y[1,1] *);
      Unit 18 Ramp [From 1 (1 # 1); From 4 (2 # 1); From 7 (2 # 1); From 0 (-9 # 2)] (* t_x[1,2] *);
      Unit 19 Ramp [From 2 (3 # 1); From 4 (2 # 1); From 7 (2 # 1); From 0 (-6 # 1)] (* t_y[1,2] *)];
    [
      Unit 1 Ramp [From 8 (1 # 1); From 10 (1 # 1); From 12 (1 # 1); From 14 (1 # 1); From 16 (1 # 1); From 18 (1 # 1)] (* c_x *);
      Unit 2 Ramp [From 9 (1 # 1); From 11 (1 # 1); From 13 (1 # 1); From 15 (1 # 1); From 17 (1 # 1); From 19 (1 # 1)] (* c_y *)]].

(* For each run: its start, its steps, its end and its outcome. *)
Definition the_runs : list run :=
  [
    Run (At 0 [[]; [2; 1; 2; 2; 1; 2]]) 6 (At 0 [[]; []]) Accepted].

From Coq Require String.
Import String.StringSyntax.
Local Open Scope string_scope.
Local Open Scope list_scope.

(* The names of the states, and of each side's symbols. No theorem is about them. *)
Definition the_names : list (list String.string) :=
  [
    ["even"; "odd"];
    ["_"];
    ["_"; "0"; "1"]].
