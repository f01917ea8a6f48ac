(* The main results of Gorbunov, Berard, Gidel and Loizou, "Stochastic Extragradient: General
   Analysis and Improved Rates", AISTATS 2022. This file only states them, and needs no other.
   Theorems.v proves each one, and Example.v shows that their hypotheses can be met. *)
Require Import Reals List.
Local Open Scope R_scope.

(** * Spaces and samplings *)

(* Every real inner-product space is one of these. Its other laws are not needed. *)
Record space := {
  vector :> Type;
  zero : vector;
  add : vector -> vector -> vector;
  scale : R -> vector -> vector;
  dot : vector -> vector -> R;
  dot_sym : forall u v, dot u v = dot v u;
  dot_zero : forall w, dot zero w = 0;
  dot_add : forall u v w, dot (add u v) w = dot u w + dot v w;
  dot_scale : forall c u w, dot (scale c u) w = c * dot u w;
  dot_nonneg : forall u, 0 <= dot u u }.
Arguments zero {_}. Arguments add {_}. Arguments scale {_}. Arguments dot {_}.
Notation "c ⊙ u" := (scale c u) (at level 41, right associativity).
Notation "u ⊕ v" := (add u v) (at level 50, left associativity).
Notation "u ⊖ v" := (add u (scale (-1) v)) (at level 50, left associativity).
Definition sq {V : space} (u : V) := dot u u.
Definition norm {V : space} (u : V) := sqrt (sq u).

(* Any distribution with finitely many outcomes. *)
Record sampling := {
  outcome :> Type;
  outcomes : list outcome;
  chance : outcome -> R;
  chance_nonneg : forall xi, 0 <= chance xi;
  chance_total : fold_right (fun xi sum => chance xi + sum) 0 outcomes = 1 }.
Definition E {D : sampling} (f : D -> R) :=
  fold_right (fun xi sum => chance D xi * f xi + sum) 0 (outcomes D).
Definition E_vector {V : space} {D : sampling} (f : D -> V) :=
  fold_right (fun xi sum => chance D xi ⊙ f xi ⊕ sum) zero (outcomes D).
(* Over a batch of b independent draws. *)
Fixpoint E_batch {D : sampling} (b : nat) (f : list D -> R) :=
  match b with O => f nil | S b => E (fun xi => E_batch b (fun rest => f (xi :: rest))) end.

(* [step k x q] is the expectation of q(x^(k+1)), given that x^k = x. This is then that of
   q(x^K), with fresh draws at each step. *)
Fixpoint E_after {V : space} (step : nat -> V -> (V -> R) -> R) (K : nat) (x0 : V) (q : V -> R) :=
  match K with O => q x0 | S k => E_after step k x0 (fun x => step k x q) end.

(** * Decreasing steps *)

(* Lemma C.1's gamma_k in a run of K steps. With h = 1 it is the beta_k of Corollary 3.1. *)
Definition schedule (a h : R) (K k : nat) :=
  let k0 := ((K + 1) / 2)%nat in
  if Rle_dec (INR K) (h / a) then 1 / h
  else if (k <? k0)%nat then 1 / h
  else 2 / (a * (2 * h / a + INR k - INR k0)).

Definition lemma_C_1 := forall (a c h : R) (r : nat -> R) (K : nat),
  0 < a <= h -> 0 <= c -> (0 < K)%nat -> (forall k, 0 <= r k) ->
  (forall k, (k < K)%nat ->
     r (S k) <= (1 - a * schedule a h K k) * r k + c * schedule a h K k ^ 2) ->
  r K <= 32 * h * r O / a * exp (- a * INR K / (2 * h)) + 36 * c / (a ^ 2 * INR K).

(** * S-SEG: Section 3 *)

Section SameSample.
  Context {V : space} {D : sampling} (F : D -> V -> V) (x_star : V) (L mu gamma : D -> R).

  (* Step k has gamma_1 = beta k * gamma xi, and gamma_2 = alpha * gamma_1. *)
  Definition s_seg (alpha : R) (beta : nat -> R) k x (q : V -> R) := E (fun xi =>
    let y := x ⊖ beta k * gamma xi ⊙ F xi x in
    q (x ⊖ alpha * (beta k * gamma xi) ⊙ F xi y)).
  Definition s_seg_error alpha beta x0 K :=
    E_after (s_seg alpha beta) K x0 (fun x => sq (x ⊖ x_star)).

  Definition phi (m : R) := if Rle_dec 0 m then m else 4 * m.
  Definition rho alpha := alpha / 2 * E (fun xi => gamma xi * phi (mu xi)).
  Definition sigma2_AS := E (fun xi => gamma xi ^ 2 * sq (F xi x_star)).

  (* Assumptions 3.1 and 3.2, and the balance of the steps at x*. *)
  Definition s_seg_assumptions :=
    (forall xi, 0 < L xi) /\
    (forall xi x y, norm (F xi x ⊖ F xi y) <= L xi * norm (x ⊖ y)) /\
    (forall xi x, dot (F xi x ⊖ F xi x_star) (x ⊖ x_star) >= mu xi * sq (x ⊖ x_star)) /\
    E_vector (fun xi => gamma xi ⊙ F xi x_star) = zero.
  Definition s_seg_steps := forall xi, 0 <= gamma xi <= 1 / (4 * Rabs (mu xi) + sqrt 2 * L xi).

  Definition s_seg_meets (bound : R -> R -> R -> nat -> R) := forall alpha x0 K,
    s_seg_assumptions -> s_seg_steps -> 0 < alpha <= 1 / 4 -> 0 < rho alpha ->
    s_seg_error alpha (fun _ => 1) x0 K <= bound alpha (rho alpha) (sq (x0 ⊖ x_star)) K.

  Definition theorem_3_1 := s_seg_meets (fun alpha rho R0_sq K =>
    (1 - rho) ^ K * R0_sq + 3 * alpha * (4 * alpha + 1) * sigma2_AS / (2 * rho)).
  (* These three are not in the paper. *)
  Definition theorem_3_1_sharp := s_seg_meets (fun alpha rho R0_sq K =>
    (1 - (2 - 4 * alpha) * rho) ^ K * R0_sq + 3 * alpha * sigma2_AS / ((2 - 4 * alpha) * rho)).
  Definition theorem_3_1_sharper := s_seg_meets (fun alpha rho R0_sq K =>
    (1 - 2 * rho) ^ K * R0_sq + 3 * alpha * sigma2_AS / (2 * rho)).
  Definition theorem_3_1_sharpest := s_seg_meets (fun alpha rho R0_sq K =>
    (1 - 2 * rho) ^ K * R0_sq + 9 * alpha * sigma2_AS / (10 * rho)).

  (* The paper's rho-tilde is rho at alpha = 1/4. *)
  Definition corollary_3_1 := forall x0 K, let rho := rho (1 / 4) in
    s_seg_assumptions -> s_seg_steps -> (0 < K)%nat -> 0 < rho ->
    s_seg_error (1 / 4) (schedule rho 1 K) x0 K <=
    32 * sq (x0 ⊖ x_star) / rho * exp (- rho * INR K / 2) + 27 * sigma2_AS / (rho ^ 2 * INR K).
End SameSample.

(** * I-SEG: Section 4 *)

Section Independent.
  Context {V : space} {D : sampling} (F : V -> V) (F_sample : D -> V -> V) (x_star : V)
          (L mu delta sigma2 gamma : R) (b : nat).

  Definition F_batch (batch : list D) x :=
    1 / INR b ⊙ fold_right (fun xi sum => F_sample xi x ⊕ sum) zero batch.
  (* Step k has gamma_1 = beta k * gamma, and gamma_2 = alpha * gamma_1. *)
  Definition i_seg (alpha : R) (beta : nat -> R) k x (q : V -> R) :=
    E_batch b (fun xi1 => E_batch b (fun xi2 =>
      let y := x ⊖ beta k * gamma ⊙ F_batch xi1 x in
      q (x ⊖ alpha * (beta k * gamma) ⊙ F_batch xi2 y))).
  Definition i_seg_error alpha beta x0 K :=
    E_after (i_seg alpha beta) K x0 (fun x => sq (x ⊖ x_star)).

  (* x* is a solution, and Assumptions 1.1, 1.2 with mu > 0, and 4.1 hold. *)
  Definition i_seg_assumptions :=
    (0 < b)%nat /\ 0 < mu /\ 0 <= delta /\ 0 <= sigma2 /\ F x_star = zero /\
    (forall x y, norm (F x ⊖ F y) <= L * norm (x ⊖ y)) /\
    (forall x, dot (F x) (x ⊖ x_star) >= mu * sq (x ⊖ x_star)) /\
    (forall x, E_vector (fun xi => F_sample xi x) = F x) /\
    (forall x, E (fun xi => sq (F_sample xi x ⊖ F x)) <= delta * sq (x ⊖ x_star) + sigma2).
  (* Section 4 has c = 1. Theorem F.1, which the paper proves, has the smaller steps of c = 2. *)
  Definition i_seg_steps (c : R) :=
    0 < gamma <= 1 / (4 * mu + sqrt (6 * (L ^ 2 + c * delta / INR b))) /\
    (0 < delta -> gamma <= mu * INR b / (18 * delta)).

  Definition i_seg_meets (c : R) (bound : R -> R -> nat -> R) := forall alpha x0 K,
    i_seg_assumptions -> i_seg_steps c -> 0 < alpha <= 1 / 4 ->
    i_seg_error alpha (fun _ => 1) x0 K <= bound alpha (sq (x0 ⊖ x_star)) K.

  Definition bound_4_1 alpha R0_sq K :=
    (1 - alpha * gamma * mu / 8) ^ K * R0_sq + 48 * (alpha + 1) * gamma * sigma2 / (mu * INR b).
  (* The first is what the paper proves, and the second what Section 4 states. *)
  Definition theorem_4_1 := i_seg_meets 2 bound_4_1.
  Definition theorem_4_1_wide_step := i_seg_meets 1 bound_4_1.
  (* These two are not in the paper. *)
  Definition theorem_4_1_sharp := i_seg_meets 1 (fun alpha R0_sq K =>
    (1 - 5 * alpha * gamma * mu / 4) ^ K * R0_sq + gamma * sigma2 / (mu * INR b)).
  Definition theorem_4_1_sharper := i_seg_meets 1 (fun alpha R0_sq K =>
    (1 - 8 * alpha * gamma * mu / 5) ^ K * R0_sq +
    5 * (alpha + 1) * gamma * sigma2 / (8 * mu * INR b)).

  (* Corrected: it is false for a smaller alpha. The constants are those of Corollary F.1. *)
  Definition corollary_4_1 := forall x0 K,
    i_seg_assumptions -> i_seg_steps 1 -> (0 < K)%nat ->
    i_seg_error (1 / 4) (schedule (gamma * mu / 32) 1 K) x0 K <=
    1024 * sq (x0 ⊖ x_star) / (gamma * mu) * exp (- gamma * mu * INR K / 64) +
    69120 * sigma2 / (mu ^ 2 * INR b * INR K).
End Independent.
