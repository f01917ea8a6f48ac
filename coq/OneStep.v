(* The lemmas of Lemmas.v, which their certificates prove, in plain notation. *)
Require Import QArith Qreals Reals List Lra Psatz.
Require Import Segcheck.Statements Segcheck.Space Segcheck.Checker Segcheck.Soundness.
Require Import Segcheck.Lemmas Segcheck.Certificates.
Local Open Scope R_scope.

Local Definition point_of (s' m' t' alpha' : R) p :=
  match p with s => s' | m => m' | t => t' | alpha => alpha' end.
Local Definition basis_of {V : space} (a b c d e f : V) i :=
  match i with v1 => a | v2 => b | v3 => c | v4 => d | v5 => e | v6 => f end.

Local Ltac in_ranges := intros []; unfold within, Q2R; cbn; lra.
Local Ltac each_assumption := repeat apply Forall_cons; try apply Forall_nil; cbn.

Lemma same_sample_step {V : space} (e z f g : V) (s m alpha : R) :
  0 <= s -> 4 * Rabs m <= 1 -> 2 * s <= (1 - 4 * Rabs m) ^ 2 -> 0 <= alpha <= 1 / 4 ->
  sq (f ⊖ z) <= s * sq e -> sq (g ⊖ z) <= s * sq (e ⊖ f) -> sq (f ⊖ g) <= s * sq f ->
  m * sq e <= dot (f ⊖ z) e -> m * sq (e ⊖ f) <= dot (g ⊖ z) (e ⊖ f) ->
  sq (e ⊖ alpha ⊙ g) <= (1 - alpha * phi m) * sq e - 2 * alpha * dot z e + 9 * alpha / 5 * sq z.
Proof.
  unfold sq. intros. assert (s <= 1 / 2) by (pose proof (Rabs_pos m); nra).
  assert (slack : 0 <= 2 * dot (g ⊖ z) e + 9 / 5 * dot z z - alpha * dot g g - phi m * dot e e).
  { unfold phi. pose proof (proves_sound (basis_of e z f g e e)) as sound.
    destruct (Rle_dec 0 m);
      [rewrite Rabs_right in * by lra; specialize (sound _ _ same_sample_above_holds)
      |rewrite Rabs_left in * by lra; specialize (sound _ _ same_sample_below_holds)];
      (eapply Rle_trans; [apply (sound (point_of s m 0 alpha)) | cbn; lra]);
      first [in_ranges | each_assumption; lra | cbn; lra]. }
  apply Rminus_le, Ropp_le_cancel. rewrite Ropp_0.
  same_as (Rmult_le_pos alpha _ ltac:(lra) slack).
Qed.

(* V with one more direction, for a vector whose squared length is the noise. *)
Local Definition extended (V : space) : space.
Proof.
  refine {| vector := V * R; zero := (zero, 0); add u v := (fst u ⊕ fst v, snd u + snd v);
            scale c u := (c ⊙ fst u, c * snd u); dot u v := dot (fst u) (fst v) + snd u * snd v |};
    intros; cbn; try bilinear.
  pose proof (dot_nonneg V (fst u)). nra.
Defined.

Lemma independent_step {V : space} (e f u h v : V) (s m D N alpha : R) :
  let y := e ⊖ (f ⊕ u) in
  0 < m <= 1 / 4 -> m ^ 2 <= s -> 0 <= D <= m / 18 -> 6 * (s + D) <= (1 - 4 * m) ^ 2 ->
  0 <= N -> 0 <= alpha <= 1 / 4 ->
  sq f <= s * sq e -> sq h <= s * sq y -> sq (f ⊖ h) <= s * sq (f ⊕ u) ->
  m * sq e <= dot f e -> m * sq y <= dot h y ->
  sq u <= D * sq e + N -> sq v <= D * sq y + N ->
  dot u e = 0 -> dot u f = 0 -> dot v e = 0 -> dot v f = 0 -> dot v u = 0 -> dot v h = 0 ->
  sq (e ⊖ alpha ⊙ (h ⊕ v)) <= (1 - 8 * alpha * m / 5) * sq e + alpha * (alpha + 1) * N.
Proof.
  unfold sq. cbn zeta. intros. assert (0 <= s <= 1 / 6 /\ m <= 5 / 32) by nra.
  assert (exists t, 0 <= t <= 1 /\ D = t * m / 18) as (t & ? & ->).
  { exists (18 * D / m). assert (18 * D / m * m = 18 * D) by (field; lra). nra. }
  rewrite <- (sqrt_sqrt N) in * |- * by assumption. remember (sqrt N) as sigma eqn:drop. clear drop.
  assert (slack : 0 <= 2 * dot (h ⊕ v) e + (alpha + 1) * (sigma * sigma)
                       - alpha * dot (h ⊕ v) (h ⊕ v) - 8 * m / 5 * dot e e).
  { pose proof (proves_sound (@basis_of (extended V) (e, 0) (f, 0) (u, 0) (h, 0) (v, 0) (zero, sigma))
                             _ _ independent_holds (point_of s m t alpha)) as sound.
    eapply Rle_trans; [apply sound | cbn; rewrite dot_zero; lra];
      first [in_ranges | each_assumption; rewrite ?dot_zero; lra | cbn; lra]. }
  apply Rminus_le, Ropp_le_cancel. rewrite Ropp_0.
  same_as (Rmult_le_pos alpha _ ltac:(lra) slack).
Qed.
