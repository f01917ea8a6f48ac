(* Section 3: from one sample's inequality to the bounds on S-SEG. *)
Require Import Reals Lra Lia Psatz.
Require Import Segcheck.Statements Segcheck.Space Segcheck.Expectation Segcheck.Recursion Segcheck.OneStep.
Local Open Scope R_scope.

Lemma phi_scaled g m : 0 <= g -> phi (g * m) = g * phi m.
Proof. intro. unfold phi. destruct (Rle_dec 0 (g * m)), (Rle_dec 0 m); nra. Qed.

Lemma in_region g m L : 0 < L -> 0 <= g <= 1 / (4 * Rabs m + sqrt 2 * L) ->
  4 * Rabs (g * m) <= 1 /\ 2 * (g * L) ^ 2 <= (1 - 4 * Rabs (g * m)) ^ 2.
Proof.
  intros positive [nonneg limit]. pose proof (Rabs_pos m).
  assert (0 < sqrt 2 * L) by (pose proof Rlt_sqrt2_0; nra).
  apply times_le in limit; [|lra]. rewrite Rabs_mult, (Rabs_right g) by lra. split; [nra|].
  rewrite <- (pow2_sqrt 2) at 1 by lra. rewrite <- Rpow_mult_distr. apply pow_incr. nra.
Qed.

Section SameSample.
  Context {V : space} {D : sampling} (F : D -> V -> V) (x_star : V) (L mu gamma : D -> R).
  Local Notation rho := (rho mu gamma).
  Local Notation sigma2 := (sigma2_AS F x_star gamma).
  Local Notation error := (s_seg_error F x_star gamma).

  Lemma s_seg_is_mean alpha beta k x : is_mean (s_seg F gamma alpha beta k x).
  Proof. apply (mean_of_image (E_is_mean D)). Qed.

  Lemma sigma2_nonneg : 0 <= sigma2.
  Proof. apply (mean_nonneg (E_is_mean D)). intro. apply Rmult_le_pos; [nra | apply sq_nonneg]. Qed.

  Section UnderAssumptions.
    Variable alpha : R.
    Hypotheses (assumed : s_seg_assumptions F x_star L mu gamma) (steps : s_seg_steps L mu gamma).
    Hypothesis small : 0 < alpha <= 1 / 4.

    Lemma one_sample xi g x : 0 <= g <= gamma xi ->
      sq (x ⊖ alpha * g ⊙ F xi (x ⊖ g ⊙ F xi x) ⊖ x_star) <=
      (1 - alpha * g * phi (mu xi)) * sq (x ⊖ x_star)
      - 2 * alpha * g * dot (F xi x_star) (x ⊖ x_star) + 9 * alpha / 5 * g ^ 2 * sq (F xi x_star).
    Proof.
      intro range. destruct assumed as (positive & lipschitz & monotone & _).
      destruct (in_region g (mu xi) (L xi) (positive xi)); [specialize (steps xi); lra|].
      pose (y := x ⊖ g ⊙ F xi x). fold y.
      eapply Rle_trans; [|eapply Rle_trans;
        [apply (same_sample_step (x ⊖ x_star) (g ⊙ F xi x_star) (g ⊙ F xi x) (g ⊙ F xi y)
                                 ((g * L xi) ^ 2) (g * mu xi) alpha); auto using pow2_ge_0|]].
      - right. bilinear.
      - lra.
      - apply (scaled_lipschitz _ _ _ _ _ _ (lipschitz xi x x_star)); bilinear.
      - apply (scaled_lipschitz _ _ _ _ _ _ (lipschitz xi y x_star)); unfold y; bilinear.
      - apply (scaled_lipschitz _ _ _ _ _ _ (lipschitz xi x y)); unfold y; bilinear.
      - apply (scaled_monotone _ _ _ _ _ _ (monotone xi x)); [lra | bilinear ..].
      - apply (scaled_monotone _ _ _ _ _ _ (monotone xi y)); [lra | unfold y; bilinear ..].
      - right. rewrite phi_scaled by lra. bilinear.
    Qed.

    Lemma s_seg_step beta k x0 : 0 <= beta k <= 1 ->
      error alpha beta x0 (S k) <=
      (1 - 2 * rho alpha * beta k) * error alpha beta x0 k + 9 * alpha / 5 * sigma2 * beta k ^ 2.
    Proof.
      intro range. apply (one_more_step _ (s_seg_is_mean alpha beta)). intro x.
      pose proof (E_is_mean D) as mean. destruct assumed as (_ & _ & _ & balanced).
      eapply Rle_trans; [apply (mean_le mean); intro xi; apply one_sample; specialize (steps xi); nra|].
      (* The term with the inner product has the mean 0. *)
      rewrite (mean_of_two mean
        1 (fun xi => - alpha * beta k * sq (x ⊖ x_star) * (gamma xi * phi (mu xi))
                     + 9 * alpha / 5 * beta k ^ 2 * (gamma xi ^ 2 * sq (F xi x_star)) + sq (x ⊖ x_star))
        (- 2 * alpha * beta k) (fun xi => dot (gamma xi ⊙ F xi x_star) (x ⊖ x_star)) 0)
        by (intro; rewrite dot_scale; ring).
      rewrite E_vector_dot, balanced, dot_zero, (mean_of_two mean _ _ _ _ _ _ (fun _ => eq_refl)).
      unfold Statements.rho, sigma2_AS. lra.
    Qed.

    Lemma rho_small : rho alpha <= 1 / 32.
    Proof.
      enough (E (fun xi => gamma xi * phi (mu xi)) <= 1 / 4) by (unfold Statements.rho; nra).
      rewrite <- (mean_constant (E_is_mean D) (1 / 4)). apply (mean_le (E_is_mean D)). intro xi.
      destruct (in_region _ _ _ (proj1 assumed xi) (steps xi)) as [limit _].
      rewrite <- phi_scaled by apply steps. pose proof (Rle_abs (gamma xi * mu xi)).
      unfold phi. destruct (Rle_dec _ _); lra.
    Qed.
  End UnderAssumptions.

  Lemma theorem_3_1_sharpest_proof : theorem_3_1_sharpest F x_star L mu gamma.
  Proof.
    intros alpha x0 K assumed steps small positive.
    pose proof (rho_small alpha assumed steps small). pose proof sigma2_nonneg.
    apply (unrolled (error alpha (fun _ => 1) x0)); [lra | apply le_div; nra |]. intros k _.
    eapply Rle_trans; [apply s_seg_step; auto; lra|]. right. field. lra.
  Qed.

  Lemma below_sharpest (rate floor : R -> R -> R) :
    (forall alpha rho, 0 < alpha <= 1 / 4 -> 0 < rho ->
       rate alpha rho <= 2 * rho /\ 9 * alpha * sigma2 / (10 * rho) <= floor alpha rho) ->
    s_seg_meets F x_star L mu gamma (fun alpha rho R0_sq K => (1 - rate alpha rho) ^ K * R0_sq + floor alpha rho).
  Proof.
    intros weaker alpha x0 K assumed steps small positive.
    pose proof (rho_small alpha assumed steps small). destruct (weaker _ _ small positive).
    eapply weaker_bound; [now apply theorem_3_1_sharpest_proof | apply sq_nonneg | lra ..].
  Qed.

  Local Ltac by_sharpest :=
    apply below_sharpest; intros alpha rho small positive; split; [nra|];
    assert (noise : 0 <= alpha * sigma2) by (pose proof sigma2_nonneg; nra);
    apply le_div; [nra|]; apply (Rmult_le_reg_r 10); [lra|];
    field_simplify; try lra; nra.

  Lemma theorem_3_1_proof : theorem_3_1 F x_star L mu gamma.
  Proof. by_sharpest. Qed.
  Lemma theorem_3_1_sharp_proof : theorem_3_1_sharp F x_star L mu gamma.
  Proof. by_sharpest. Qed.
  Lemma theorem_3_1_sharper_proof : theorem_3_1_sharper F x_star L mu gamma.
  Proof. by_sharpest. Qed.

  Lemma corollary_3_1_proof : corollary_3_1 F x_star L mu gamma.
  Proof.
    intros x0 K a assumed steps some_steps positive.
    pose proof (rho_small (1 / 4) assumed steps ltac:(lra)) as small. fold a in small.
    pose proof sigma2_nonneg. pose proof (lt_0_INR _ some_steps).
    pose proof (run_nonneg _ (s_seg_is_mean (1 / 4) (schedule a 1 K)) x0 x_star) as nonneg.
    eapply Rle_trans;
      [apply (lemma_C_1_proof a (3 / 4 * sigma2) 1 (error (1 / 4) (schedule a 1 K) x0)); auto; try lra|].
    - intros k _. destruct (schedule_range a 1 K k); [lra|].
      eapply Rle_trans; [apply s_seg_step; auto; lra|]. fold a.
      apply Rplus_le_compat; [apply Rmult_le_compat_r; [apply nonneg|] |]; nra.
    - right. rewrite (Rmult_1_r 2). change (error _ _ x0 0) with (sq (x0 ⊖ x_star)). field. lra.
  Qed.
End SameSample.
