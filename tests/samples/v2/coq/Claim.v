(** * The theorems about the machine, the network and the runs of Data.v

    Statement.v says what [simulates] and [happens] mean. Each proof has Coq evaluate the boolean
    checker. "Closed under the global context" then says that no axiom was used. *)

From Coq Require Import List.
From ExactNDA Require Import Statement Checker Soundness Data.

Theorem simulation : simulates the_network the_encoding the_machine.
Proof. apply check_sound. vm_cast_no_check (eq_refl true). Qed.

Theorem runs : Forall (happens the_network the_encoding the_machine) the_runs.
Proof. apply (runs_sound _ _ _ _ simulation). vm_cast_no_check (eq_refl true). Qed.

Print Assumptions simulation.
Print Assumptions runs.
