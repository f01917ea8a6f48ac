(* Every statement of Statements.v is true. Each Print Assumptions lists the axioms that were used. *)
Require Import Reals.
Require Import Segcheck.Statements Segcheck.Recursion Segcheck.SameSample Segcheck.Independent.

Theorem same_sample_results V D F x_star L mu gamma :
  @theorem_3_1 V D F x_star L mu gamma /\
  @theorem_3_1_sharp V D F x_star L mu gamma /\
  @theorem_3_1_sharper V D F x_star L mu gamma /\
  @theorem_3_1_sharpest V D F x_star L mu gamma /\
  @corollary_3_1 V D F x_star L mu gamma.
Proof.
  auto 6 using theorem_3_1_proof, theorem_3_1_sharp_proof, theorem_3_1_sharper_proof,
    theorem_3_1_sharpest_proof, corollary_3_1_proof.
Qed.
Print Assumptions same_sample_results.

Theorem independent_results V D F F_sample x_star L mu delta sigma2 gamma b :
  @theorem_4_1 V D F F_sample x_star L mu delta sigma2 gamma b /\
  @theorem_4_1_wide_step V D F F_sample x_star L mu delta sigma2 gamma b /\
  @theorem_4_1_sharp V D F F_sample x_star L mu delta sigma2 gamma b /\
  @theorem_4_1_sharper V D F F_sample x_star L mu delta sigma2 gamma b /\
  @corollary_4_1 V D F F_sample x_star L mu delta sigma2 gamma b.
Proof.
  auto 6 using theorem_4_1_proof, theorem_4_1_wide_step_proof, theorem_4_1_sharp_proof,
    theorem_4_1_sharper_proof, corollary_4_1_proof.
Qed.
Print Assumptions independent_results.

Theorem recursion_result : lemma_C_1.
Proof. exact lemma_C_1_proof. Qed.
Print Assumptions recursion_result.
