(* The hypotheses of Statements.v can be met, by a game in the plane with two components:
   F_i(x) = a_i x + J x + (c_i, 0), where J is a quarter turn. One of them is not monotone. *)
Require Import Reals List Lra Lia Psatz.
Require Import Segcheck.Statements Segcheck.Recursion Segcheck.SameSample Segcheck.Independent.
Local Open Scope R_scope.

Definition plane : space.
Proof.
  refine {| vector := R * R; zero := (0, 0); add u v := (fst u + fst v, snd u + snd v);
            scale c u := (c * fst u, c * snd u); dot u v := fst u * fst v + snd u * snd v |};
    intros; cbn; nra.
Defined.

Definition coin : sampling.
Proof. refine {| outcomes := true :: false :: nil; chance _ := 1 / 2 |}; intros; cbn; lra. Defined.

Definition affine a c (x : plane) : plane := (a * fst x - snd x + c, fst x + a * snd x).
Definition slope (i : coin) := if i then 1 else - 1 / 10.
Definition component (i : coin) := affine (slope i) (if i then 1 else - 1).

Lemma affine_lipschitz a c x y : a ^ 2 <= 3 -> norm (affine a c x ⊖ affine a c y) <= 2 * norm (x ⊖ y).
Proof.
  intro small. unfold norm. rewrite <- (sqrt_pow2 2), <- sqrt_mult_alt by lra. apply sqrt_le_1_alt.
  replace (sq (affine a c x ⊖ affine a c y)) with ((a ^ 2 + 1) * sq (x ⊖ y)) by (cbn; ring).
  apply Rmult_le_compat_r; [apply dot_nonneg | lra].
Qed.

(* S-SEG with gamma = 1/10. *)
Example s_seg_hypotheses :
  s_seg_assumptions component zero (fun _ => 2) slope (fun _ => 1 / 10) /\
  s_seg_steps (fun _ => 2) slope (fun _ => 1 / 10) /\
  rho slope (fun _ => 1 / 10) (1 / 4) = 3 / 800.
Proof.
  repeat apply conj.
  - intro. lra.
  - intros [] x y; apply affine_lipschitz; cbn; lra.
  - intros i x. right. cbn. ring.
  - cbn. f_equal; lra.
  - assert (0 < sqrt 2 < 2) by (split; [apply Rlt_sqrt2_0 | apply sqrt_less; lra]).
    intros []; cbn; unfold Rabs; destruct (Rcase_abs _); (split; [|apply le_div]); lra.
  - unfold rho, E, phi. cbn. repeat destruct (Rle_dec _ _); lra.
Qed.

Example s_seg_converges x0 K :
  s_seg_error component zero (fun _ => 1 / 10) (1 / 4) (fun _ => 1) x0 K <=
  (1 - 3 / 800) ^ K * sq (x0 ⊖ zero) + 2.
Proof.
  destruct s_seg_hypotheses as (assumed & steps & rate).
  eapply Rle_trans; [apply (theorem_3_1_proof _ _ _ _ _ _ _ _ assumed steps); rewrite ?rate; lra|].
  rewrite rate. apply Rplus_le_compat_l. cbn. lra.
Qed.

(* I-SEG with L = 2, mu = 9/20, delta = 1, sigma^2 = 2, gamma = 1/20 and batches of 4. *)
Example i_seg_hypotheses :
  i_seg_assumptions (affine (9 / 20) 0) component zero 2 (9 / 20) 1 2 4 /\
  i_seg_steps 2 (9 / 20) 1 (1 / 20) 4 2.
Proof.
  repeat apply conj; try lia; try lra.
  - unfold affine. cbn. f_equal; lra.
  - intros x y. apply affine_lipschitz. lra.
  - intro x. right. cbn. ring.
  - intro x. unfold affine. cbn. f_equal; lra.
  - intros [x y]. cbn. pose proof (pow2_ge_0 (11 / 20 * x - 1)). nra.
  - pose proof (sqrt_pos (6 * (2 ^ 2 + 2 * 1 / INR 4))).
    assert (sqrt (6 * (2 ^ 2 + 2 * 1 / INR 4)) <= sqrt (6 ^ 2)) as root by (apply sqrt_le_1_alt; cbn; lra).
    rewrite sqrt_pow2 in root by lra. apply le_div; lra.
  - cbn. lra.
Qed.

Example i_seg_converges x0 K :
  i_seg_error component zero (1 / 20) 4 (1 / 4) (fun _ => 1) x0 K <=
  (1 - 9 / 12800) ^ K * sq (x0 ⊖ zero) + 10 / 3.
Proof.
  destruct i_seg_hypotheses as (assumed & steps).
  eapply Rle_trans; [apply (theorem_4_1_proof _ _ _ _ _ _ _ _ _ _ _ _ assumed steps); lra|].
  apply Rplus_le_compat; [right; do 2 f_equal; lra | cbn; lra].
Qed.

(* Lemma C.1 with a = c = h = 1, by the sequence that meets its recursion with equality. *)
Example recursion_hypotheses K : exists r : nat -> R, r O = 1 /\ (forall k, 0 <= r k) /\
  forall k, r (S k) <= (1 - 1 * schedule 1 1 K k) * r k + 1 * schedule 1 1 K k ^ 2.
Proof.
  exists (nat_rect _ 1 (fun k r => (1 - 1 * schedule 1 1 K k) * r + 1 * schedule 1 1 K k ^ 2)).
  repeat split; [|right; reflexivity].
  induction k; cbn [nat_rect]; [|destruct (schedule_range 1 1 K k)]; nra.
Qed.
