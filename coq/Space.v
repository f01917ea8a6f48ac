(* Facts about inner products. *)
Require Import Reals Lra Psatz.
Require Import Segcheck.Statements.
Local Open Scope R_scope.

Section Space.
  Context {V : space}.
  Implicit Types u v w : V.

  Lemma dot_add_r u v w : dot w (u ⊕ v) = dot w u + dot w v.
  Proof. rewrite !(dot_sym V w). apply dot_add. Qed.
  Lemma dot_scale_r c u w : dot w (c ⊙ u) = c * dot w u.
  Proof. rewrite !(dot_sym V w). apply dot_scale. Qed.
  Lemma dot_zero_r w : dot w zero = 0.
  Proof. rewrite dot_sym. apply dot_zero. Qed.
  Lemma sq_nonneg u : 0 <= sq u.
  Proof. apply dot_nonneg. Qed.

  Lemma squared_lipschitz u v L : norm u <= L * norm v -> sq u <= L ^ 2 * sq v.
  Proof.
    unfold norm. intro H.
    rewrite <- (pow2_sqrt (sq u)), <- (pow2_sqrt (sq v)), <- Rpow_mult_distr by apply sq_nonneg.
    apply pow_incr. split; [apply sqrt_pos | exact H].
  Qed.
End Space.

#[export] Hint Rewrite dot_add @dot_add_r dot_scale @dot_scale_r dot_zero @dot_zero_r : expand.
Ltac expand := unfold sq; autorewrite with expand.

(* Writes dot u v and dot v u in the goal alike. *)
Ltac orient :=
  repeat match goal with |- context [@dot ?V ?u ?v] =>
    tryif constr_eq u v then fail else
    match goal with |- context [@dot V v u] => rewrite (dot_sym V v u) end
  end.

(* Proves an identity between sums of inner products. *)
Ltac bilinear := expand; orient; first [ring | field].

(* Proves 0 <= b from H : 0 <= a, where a and b are equal by [bilinear]. *)
Ltac same_as H := eapply Rle_trans; [exact H | right; bilinear].

(* Two assumptions on the values of an operator, once those are multiplied by the step g. *)
Lemma scaled_lipschitz {V : space} (df dx df' dx' : V) g L : norm df <= L * norm dx ->
  sq df' = g ^ 2 * sq df -> sq dx' = sq dx -> sq df' <= (g * L) ^ 2 * sq dx'.
Proof. intros H%squared_lipschitz -> ->. pose proof (pow2_ge_0 g). nra. Qed.

Lemma scaled_monotone {V : space} (df dx df' dx' : V) g mu : dot df dx >= mu * sq dx -> 0 <= g ->
  dot df' dx' = g * dot df dx -> sq dx' = sq dx -> g * mu * sq dx' <= dot df' dx'.
Proof. intros H ? -> ->. nra. Qed.
