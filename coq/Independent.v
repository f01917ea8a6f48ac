(* Section 4: from the inequality in expectation to the bounds on I-SEG. *)
Require Import Reals List Lra Lia Psatz.
Require Import Segcheck.Statements Segcheck.Space Segcheck.Expectation Segcheck.Recursion Segcheck.OneStep.
Local Open Scope R_scope.

(** * The sum of n independent draws of a vector *)

Section Sums.
  Context {V : space} {D : sampling} (f : D -> V).
  Let sum := fold_right (fun xi sum => f xi ⊕ sum) zero.

  Lemma mean_of_sum n w : E_batch n (fun batch => dot (sum batch) w) = INR n * dot (E_vector f) w.
  Proof.
    induction n as [|n IH]; [cbn; bilinear|]. rewrite S_INR. cbn [E_batch].
    rewrite (mean_of_one (E_is_mean D) 1 (fun xi => dot (f xi) w) (INR n * dot (E_vector f) w)).
    - rewrite E_vector_dot. ring.
    - intro xi. rewrite (mean_of_one (batch_is_mean D n) 1 (fun batch => dot (sum batch) w) (dot (f xi) w)).
      + rewrite IH. ring.
      + intro. cbn. bilinear.
  Qed.

  Lemma variance_of_sum n :
    E_batch n (fun batch => sq (sum batch ⊖ INR n ⊙ E_vector f)) = INR n * E (fun xi => sq (f xi ⊖ E_vector f)).
  Proof.
    induction n as [|n IH]; [cbn; bilinear|]. rewrite S_INR. cbn [E_batch].
    rewrite (mean_of_one (E_is_mean D) 1 (fun xi => sq (f xi ⊖ E_vector f))
                         (INR n * E (fun xi => sq (f xi ⊖ E_vector f)))); [ring|].
    intro xi. rewrite <- IH. pose (own := f xi ⊖ E_vector f).
    rewrite (mean_of_two (batch_is_mean D n) 1 (fun batch => sq (sum batch ⊖ INR n ⊙ E_vector f))
                         2 (fun batch => dot (sum batch) own) (sq own - 2 * INR n * dot (E_vector f) own)).
    - rewrite mean_of_sum. fold own. ring.
    - intro. unfold own. cbn. bilinear.
  Qed.
End Sums.

Section Independent.
  Context {V : space} {D : sampling} (F : V -> V) (F_sample : D -> V -> V) (x_star : V)
          (L mu delta sigma2 gamma : R) (b : nat).
  Local Notation error := (i_seg_error F_sample x_star gamma b).
  Local Notation steps := (i_seg_steps L mu delta gamma b).
  Local Notation meets := (i_seg_meets F F_sample x_star L mu delta sigma2 gamma b).
  Let mean := batch_is_mean D b.

  Lemma two_batches_is_mean {A} (result : list D -> list D -> A) :
    is_mean (fun q => E_batch b (fun xi1 => E_batch b (fun xi2 => q (result xi1 xi2)))).
  Proof. apply (mean_in_turn mean (fun xi1 q => E_batch b (fun xi2 => q (result xi1 xi2)))). intro. apply (mean_of_image mean). Qed.

  Lemma i_seg_is_mean alpha beta k x : is_mean (i_seg F_sample gamma b alpha beta k x).
  Proof. apply two_batches_is_mean. Qed.

  Section UnderAssumptions.
    Hypothesis assumed : i_seg_assumptions F F_sample x_star L mu delta sigma2 b.

    Lemma signs : 0 < INR b /\ 0 < mu /\ 0 <= delta / INR b /\ 0 <= sigma2 / INR b.
    Proof. destruct assumed as (?%lt_0_INR & ? & ? & ? & _). repeat split; try apply le_div; lra. Qed.

    Let noise g batch x := g ⊙ (F_batch F_sample b batch x ⊖ F x).

    Lemma noise_has_mean_zero g x w : E_batch b (fun batch => dot (noise g batch x) w) = 0.
    Proof.
      destruct assumed as (_ & _ & _ & _ & _ & _ & _ & unbiased & _). pose proof signs.
      erewrite (mean_of_one mean (g / INR b) _ (- g * dot (F x) w)).
      - rewrite (mean_of_sum (fun xi => F_sample xi x) b w), unbiased. field. lra.
      - intro. unfold noise, F_batch. bilinear. lra.
    Qed.

    Lemma noise_has_variance g x : E_batch b (fun batch => sq (noise g batch x)) <=
      g ^ 2 * (delta / INR b) * sq (x ⊖ x_star) + g ^ 2 * (sigma2 / INR b).
    Proof.
      destruct assumed as (_ & _ & _ & _ & _ & _ & _ & unbiased & variance). pose proof signs.
      erewrite (mean_of_one mean ((g / INR b) ^ 2) _ 0).
      - rewrite (variance_of_sum (fun xi => F_sample xi x) b), unbiased. eapply Rle_trans.
        + apply Rplus_le_compat_r, Rmult_le_compat_l, Rmult_le_compat_l, variance; [apply pow2_ge_0 | lra].
        + right. field. lra.
      - intro. cbn beta. rewrite unbiased. unfold noise, F_batch. bilinear. lra.
    Qed.

    (* mu <= L, unless the space has only one point. *)
    Lemma mu_below_L x : L ^ 2 < mu ^ 2 -> sq (x ⊖ x_star) = 0.
    Proof.
      destruct assumed as (_ & positive & _ & _ & solves & lipschitz & monotone & _). intro larger.
      specialize (lipschitz x x_star) as short%squared_lipschitz. specialize (monotone x).
      rewrite solves in short. generalize dependent (x ⊖ x_star). intros e monotone short.
      pose proof (sq_nonneg e). pose proof (sq_nonneg (F x ⊖ mu ⊙ e)) as square.
      replace (sq (F x ⊖ mu ⊙ e)) with (sq (F x ⊖ zero) - 2 * mu * dot (F x) e + mu ^ 2 * sq e) in square
        by bilinear.
      assert ((mu ^ 2 - L ^ 2) * sq e <= 0) by nra. nra.
    Qed.

    Lemma in_region g : steps 1 -> 0 < g <= gamma ->
      0 < g * mu <= 1 / 4 /\ 0 <= g ^ 2 * (delta / INR b) <= g * mu / 18 /\
      6 * ((g * L) ^ 2 + g ^ 2 * (delta / INR b)) <= (1 - 4 * (g * mu)) ^ 2.
    Proof.
      intros [[_ smooth] noisy] range. destruct signs as (batch & positive & growth & _).
      rewrite Rmult_1_l in smooth. pose proof (sqrt_pos (6 * (L ^ 2 + delta / INR b))).
      assert (limit : g * (4 * mu + sqrt (6 * (L ^ 2 + delta / INR b))) <= 1) by (apply times_le; lra).
      assert (g * (delta / INR b) <= mu / 18).
      { destruct (Rle_dec delta 0); [assert (delta / INR b <= 0) by (apply div_le; lra); nra|].
        replace (g * (delta / INR b)) with (g * delta / INR b) by (field; lra). apply div_le; [lra|].
        assert (g * (18 * delta) <= mu * INR b) by (apply times_le; lra). lra. }
      repeat split; [nra ..|].
      apply Rle_trans with ((g * sqrt (6 * (L ^ 2 + delta / INR b))) ^ 2); [|apply pow_incr; nra].
      rewrite (Rpow_mult_distr g (sqrt _)), pow2_sqrt; nra.
    Qed.

    Lemma one_step alpha g x : steps 1 -> 0 < g <= gamma -> 0 < alpha <= 1 / 4 -> mu ^ 2 <= L ^ 2 ->
      E_batch b (fun xi1 => E_batch b (fun xi2 =>
        sq (x ⊖ alpha * g ⊙ F_batch F_sample b xi2 (x ⊖ g ⊙ F_batch F_sample b xi1 x) ⊖ x_star))) <=
      (1 - 8 * alpha * (g * mu) / 5) * sq (x ⊖ x_star) + alpha * (alpha + 1) * (g ^ 2 * (sigma2 / INR b)).
    Proof.
      intros limits range small below. destruct (in_region g limits range) as (? & ? & ?).
      destruct assumed as (_ & _ & _ & _ & solves & lipschitz & monotone & _). pose proof signs.
      (* The vectors are functions of the two batches. *)
      pose (both := two_batches_is_mean pair). pose (y xi1 := x ⊖ g ⊙ F_batch F_sample b xi1 x).
      eapply Rle_trans; [|eapply Rle_trans; [apply (@independent_step (random both V)
        (fun _ => x ⊖ x_star) (fun _ => g ⊙ F x) (fun xi => noise g (fst xi) x)
        (fun xi => g ⊙ F (y (fst xi))) (fun xi => noise g (snd xi) (y (fst xi)))
        ((g * L) ^ 2) (g * mu) (g ^ 2 * (delta / INR b)) (g ^ 2 * (sigma2 / INR b)) alpha); try assumption|]].
      - right. cbn. do 2 (apply (mean_ext mean); intro). unfold noise, y. bilinear.
      - pose proof (pow2_ge_0 g). nra.
      - apply Rmult_le_pos; [apply pow2_ge_0 | tauto].
      - lra.
      - apply random_lipschitz. intro.
        apply (scaled_lipschitz _ _ _ _ _ _ (lipschitz x x_star)); rewrite ?solves; bilinear.
      - apply random_lipschitz. intro xi. cbn [random add scale].
        apply (scaled_lipschitz _ _ _ _ _ _ (lipschitz (y (fst xi)) x_star)); rewrite ?solves; unfold noise, y; bilinear.
      - apply random_lipschitz. intro xi. cbn [random add scale].
        apply (scaled_lipschitz _ _ _ _ _ _ (lipschitz x (y (fst xi)))); unfold noise, y; bilinear.
      - apply random_monotone. intro. apply (scaled_monotone _ _ _ _ _ _ (monotone x)); [lra | bilinear ..].
      - apply random_monotone. intro xi. cbn [random add scale].
        apply (scaled_monotone _ _ _ _ _ _ (monotone (y (fst xi)))); [lra | unfold noise, y; bilinear ..].
      - unfold sq. cbn [random dot fst]. rewrite !(mean_constant mean).
        erewrite (mean_ext mean) by (intro; apply (mean_constant mean)). apply noise_has_variance.
      - unfold sq at 1 2. cbn [random add scale dot fst snd]. apply (mean_at_most mean). intro xi1.
        rewrite (mean_constant mean). eapply Rle_trans; [apply noise_has_variance|].
        right. unfold noise, y. bilinear.
      - cbn. erewrite (mean_ext mean) by (intro; apply (mean_constant mean)). apply noise_has_mean_zero.
      - cbn. erewrite (mean_ext mean) by (intro; apply (mean_constant mean)). apply noise_has_mean_zero.
      - cbn. apply (mean_zero mean). intro. apply noise_has_mean_zero.
      - cbn. apply (mean_zero mean). intro. apply noise_has_mean_zero.
      - cbn. apply (mean_zero mean). intro. apply noise_has_mean_zero.
      - cbn. apply (mean_zero mean). intro. apply noise_has_mean_zero.
      - right. unfold sq at 1. cbn [random dot]. now rewrite !(mean_constant mean).
    Qed.

    Lemma i_seg_step alpha beta k x0 : steps 1 -> 0 < beta k <= 1 -> 0 < alpha <= 1 / 4 ->
      error alpha beta x0 (S k) <= (1 - 8 * alpha * (beta k * gamma * mu) / 5) * error alpha beta x0 k
                                   + alpha * (alpha + 1) * ((beta k * gamma) ^ 2 * (sigma2 / INR b)).
    Proof.
      intros limits range small. apply (one_more_step _ (i_seg_is_mean alpha beta)). intro x.
      destruct (Rle_lt_dec (mu ^ 2) (L ^ 2)) as [below | one_point].
      - apply one_step; auto. destruct limits as [[? _] _]. nra.
      - rewrite (mean_zero (i_seg_is_mean alpha beta k x)), mu_below_L by auto using mu_below_L.
        assert (0 <= (beta k * gamma) ^ 2 * (sigma2 / INR b)) by (apply Rmult_le_pos; [apply pow2_ge_0 | apply signs]).
        assert (0 <= alpha * (alpha + 1)) by nra. nra.
    Qed.

    Lemma gamma_mu_range : steps 1 -> 0 < gamma /\ 0 < gamma * mu <= 1 / 4.
    Proof. intro limits. pose proof (proj1 (proj1 limits)). split; [|apply in_region]; auto; lra. Qed.

    Lemma narrower_steps : steps 2 -> steps 1.
    Proof.
      intros [[positive smooth] noisy]. destruct signs as (_ & ? & ? & _). repeat split; auto.
      eapply Rle_trans; [exact smooth|]. unfold Rdiv at 1 3. rewrite !(Rmult_1_l (/ _)).
      apply Rinv_le_contravar; [pose proof (sqrt_pos (6 * (L ^ 2 + 1 * delta / INR b))); lra|].
      apply Rplus_le_compat_l, sqrt_le_1_alt. lra.
    Qed.
  End UnderAssumptions.

  Lemma theorem_4_1_sharper_proof : theorem_4_1_sharper F F_sample x_star L mu delta sigma2 gamma b.
  Proof.
    intros alpha x0 K assumed limits small. destruct (gamma_mu_range assumed limits).
    destruct (signs assumed) as (? & ? & _). assert (0 <= sigma2) by apply assumed.
    apply (unrolled (error alpha (fun _ => 1) x0)); [nra | |].
    - apply le_div; [nra|]. assert (0 <= gamma * sigma2) by nra. nra.
    - intros k _. eapply Rle_trans; [apply i_seg_step; auto; lra|]. right. field. lra.
  Qed.

  Lemma below_sharper (rate floor : R -> R) :
    (forall alpha, 0 < alpha <= 1 / 4 -> 0 < gamma * mu -> 0 <= gamma * sigma2 * / (mu * INR b) ->
       rate alpha <= 8 * alpha * gamma * mu / 5 /\
       5 / 8 * (alpha + 1) * (gamma * sigma2 * / (mu * INR b)) <= floor alpha) ->
    meets 1 (fun alpha R0_sq K => (1 - rate alpha) ^ K * R0_sq + floor alpha).
  Proof.
    intros weaker alpha x0 K assumed limits small. destruct (gamma_mu_range assumed limits).
    destruct (signs assumed) as (? & ? & _). assert (0 <= sigma2) by apply assumed.
    destruct (weaker alpha) as [slower higher]; [lra | lra | apply le_div; nra |].
    eapply weaker_bound; [now apply theorem_4_1_sharper_proof | apply sq_nonneg | nra |].
    eapply Rle_trans; [right | exact higher]. field. lra.
  Qed.

  Lemma theorem_4_1_sharp_proof : theorem_4_1_sharp F F_sample x_star L mu delta sigma2 gamma b.
  Proof. apply below_sharper. split; nra. Qed.
  Lemma theorem_4_1_wide_step_proof : theorem_4_1_wide_step F F_sample x_star L mu delta sigma2 gamma b.
  Proof. apply below_sharper. split; nra. Qed.
  Lemma theorem_4_1_proof : theorem_4_1 F F_sample x_star L mu delta sigma2 gamma b.
  Proof. intros alpha x0 K assumed limits. apply theorem_4_1_wide_step_proof; auto using narrower_steps. Qed.

  Lemma corollary_4_1_proof : corollary_4_1 F F_sample x_star L mu delta sigma2 gamma b.
  Proof.
    intros x0 K assumed limits some_steps. destruct (gamma_mu_range assumed limits).
    destruct (signs assumed) as (? & ? & _ & ?). pose proof (lt_0_INR _ some_steps).
    set (beta := schedule (gamma * mu / 32) 1 K).
    pose proof (run_nonneg _ (i_seg_is_mean (1 / 4) beta) x0 x_star) as nonneg.
    assert (0 <= gamma ^ 2 * (sigma2 / INR b)) by (apply Rmult_le_pos; [apply pow2_ge_0 | lra]).
    eapply Rle_trans; [apply (lemma_C_1_proof (gamma * mu / 32) (15 / 8 * (gamma ^ 2 * (sigma2 / INR b)))
                                              1 (error (1 / 4) beta x0) K); auto; try lra|].
    - intros k _. assert (0 < beta k <= 1 / 1) by (apply schedule_range; lra). fold beta.
      eapply Rle_trans; [apply i_seg_step; auto; lra|].
      apply Rplus_le_compat; [apply Rmult_le_compat_r; [apply nonneg | nra]|].
      pose proof (pow2_ge_0 (beta k)). nra.
    - right. replace (- (gamma * mu / 32) * INR K / (2 * 1)) with (- gamma * mu * INR K / 64) by field.
      change (error _ _ x0 0) with (sq (x0 ⊖ x_star)). field. lra.
  Qed.
End Independent.
