(* From one step to K steps: a constant step, and Lemma C.1. *)
Require Import Reals Lra Lia Psatz.
Require Import Segcheck.Statements.
Local Open Scope R_scope.

Lemma div_le a b c : 0 < b -> a <= c * b -> a / b <= c.
Proof. intros. apply (Rmult_le_reg_r b); [|replace (a / b * b) with a by (field; lra)]; lra. Qed.
Lemma le_div a b c : 0 < b -> c * b <= a -> c <= a / b.
Proof. intros. apply (Rmult_le_reg_r b); [|replace (a / b * b) with a by (field; lra)]; lra. Qed.
Lemma times_le a b c : 0 < b -> c <= a / b -> c * b <= a.
Proof. intros. replace a with (a / b * b) by (field; lra). nra. Qed.

(* The noise of one step is q times the floor. *)
Lemma unrolled (r : nat -> R) q floor K : q <= 1 -> 0 <= floor ->
  (forall k, (k < K)%nat -> r (S k) <= (1 - q) * r k + q * floor) ->
  r K <= (1 - q) ^ K * r O + floor.
Proof.
  intros small nonneg. induction K as [|K IH]; intro step; cbn; [lra|].
  specialize (step K ltac:(lia)) as last. specialize (IH ltac:(auto)). nra.
Qed.

(* A slower rate or a higher floor gives a weaker bound. *)
Lemma weaker_bound error r0 q q' floor floor' K : error <= (1 - q) ^ K * r0 + floor ->
  0 <= r0 -> q' <= q <= 1 -> floor <= floor' -> error <= (1 - q') ^ K * r0 + floor'.
Proof. intros. assert ((1 - q) ^ K <= (1 - q') ^ K) by (apply pow_incr; lra). nra. Qed.

Lemma power_below_exp q K steps : 0 <= q <= 1 -> steps <= INR K -> (1 - q) ^ K <= exp (- q * steps).
Proof.
  intros range enough. apply Rle_trans with (exp (- q * INR K)).
  - clear enough. induction K as [|K IH]; [cbn; rewrite Rmult_0_r, exp_0; lra|].
    rewrite S_INR, Rmult_plus_distr_l, exp_plus, Rmult_1_r, Rmult_comm. cbn [pow].
    apply Rmult_le_compat; [lra | apply pow_le; lra | | exact IH]. pose proof (exp_ineq1_le (- q)). lra.
  - assert (less : - q * INR K <= - q * steps) by nra.
    destruct less as [less | ->]; [left; now apply exp_increasing | lra].
Qed.

Lemma schedule_range a h K k : 0 < a <= h -> 0 < schedule a h K k <= 1 / h.
Proof.
  intro range. assert (0 < 1 / h) by (apply Rdiv_lt_0_compat; lra).
  unfold schedule. destruct (Rle_dec _ _); [lra|].
  destruct (Nat.ltb_spec k ((K + 1) / 2)) as [|late%le_INR]; [lra|].
  set (k0 := INR ((K + 1) / 2)) in *.
  replace (a * (2 * h / a + INR k - k0)) with (2 * h + a * (INR k - k0)) by (field; lra).
  split; [apply Rdiv_lt_0_compat; nra|]. apply div_le; [nra|].
  replace (1 / h * (2 * h + a * (INR k - k0))) with (2 + 1 / h * (a * (INR k - k0))) by (field; lra).
  assert (0 <= a * (INR k - k0)) by nra. nra.
Qed.

(* Under the steps 2 / (a (kappa + j)), with n = 4 c / a^2. Multiply by (kappa + j)^2, and sum. *)
Lemma telescoped (r : nat -> R) kappa n J : 2 <= kappa -> (forall j, 0 <= r j) ->
  (forall j, (j < J)%nat ->
     r (S j) <= (1 - 2 / (kappa + INR j)) * r j + n / (kappa + INR j) ^ 2) ->
  (kappa + INR J - 1) ^ 2 * r J <= (kappa - 1) ^ 2 * r O + n * INR J.
Proof.
  intros large nonneg. induction J as [|J IH]; intro step; [cbn; lra|].
  specialize (step J ltac:(lia)) as last. specialize (IH ltac:(auto)).
  pose proof (pos_INR J). specialize (nonneg J). rewrite S_INR.
  apply (Rmult_le_compat_l ((kappa + INR J) ^ 2)) in last; [|nra].
  replace ((kappa + INR J) ^ 2 * (_ + _))
    with ((kappa + INR J - 1) ^ 2 * r J - r J + n) in last by (field; lra).
  lra.
Qed.

(* The second half starts from first <= start + n / (2 kappa), and ends at last. *)
Lemma after_second_half first last start n kappa J K : 2 <= kappa -> 0 <= J -> 0 < K <= 2 * J + 1 ->
  0 <= start -> 0 <= n -> first <= start + n / (2 * kappa) ->
  (kappa + J - 1) ^ 2 * last <= (kappa - 1) ^ 2 * first + n * J -> last <= start + 2 * n / K.
Proof.
  intros large HJ HK Hstart Hn Hfirst Hlast. set (T := kappa + J - 1) in *.
  assert (HT : 1 <= T /\ kappa - 1 <= T /\ K <= 2 * T) by (unfold T; lra).
  assert (floor : (kappa - 1) * (n / (2 * kappa)) <= n).
  { replace ((kappa - 1) * (n / (2 * kappa))) with ((kappa - 1) * n / (2 * kappa)) by (field; lra).
    apply div_le; nra. }
  assert ((kappa - 1) ^ 2 * first <= (kappa - 1) ^ 2 * start + (kappa - 1) * n).
  { apply (Rmult_le_compat_l ((kappa - 1) ^ 2)) in Hfirst; [|nra].
    apply (Rmult_le_compat_l (kappa - 1)) in floor; lra. }
  assert ((kappa - 1) ^ 2 * start <= T ^ 2 * start) by (apply Rmult_le_compat_r; nra).
  assert (T * (T * (last - start)) <= T * n) by (unfold T in *; lra).
  assert (T * (last - start) <= n) by (apply (Rmult_le_reg_l T); lra).
  enough (last - start <= 2 * n / K) by lra. apply le_div; [lra|].
  destruct (Rle_dec last start); nra.
Qed.

Section DecreasingSteps.
  Variables (a c h : R) (r : nat -> R) (K : nat).
  Hypotheses (range : 0 < a <= h) (c_nonneg : 0 <= c) (some_steps : (0 < K)%nat).
  Hypothesis r_nonneg : forall k, 0 <= r k.
  Hypothesis step : forall k, (k < K)%nat ->
    r (S k) <= (1 - a * schedule a h K k) * r k + c * schedule a h K k ^ 2.
  Let start := r O * exp (- a * INR K / (2 * h)).

  Lemma start_nonneg : 0 <= start.
  Proof. apply Rmult_le_pos; [auto | left; apply exp_pos]. Qed.

  Lemma first_half k0 : (k0 <= K <= 2 * k0)%nat ->
    (forall k, (k < k0)%nat -> schedule a h K k = 1 / h) -> r k0 <= start + c / (a * h).
  Proof.
    intros [early half%le_INR] constant. rewrite mult_INR in half. cbn in half.
    assert (rate : 0 <= a / h <= 1) by (split; [apply le_div | apply div_le]; lra).
    eapply Rle_trans; [apply (unrolled r (a / h) (c / (a * h))); [lra | apply le_div; nra |] |].
    - intros k Hk. eapply Rle_trans; [apply step; lia|]. rewrite constant by exact Hk. right. field. lra.
    - pose proof (power_below_exp (a / h) k0 (INR K / 2) rate ltac:(lra)) as decay.
      replace (- (a / h) * (INR K / 2)) with (- a * INR K / (2 * h)) in decay by (field; lra).
      specialize (r_nonneg O). unfold start. nra.
  Qed.

  (* Lemma C.1 with 1 for 32 h / a, and 8 for 36. *)
  Lemma decreasing_steps : r K <= start + 8 * c / (a ^ 2 * INR K).
  Proof.
    pose proof (lt_0_INR _ some_steps) as positive.
    assert (0 <= 4 * c / a ^ 2) by (apply le_div; nra).
    destruct (Rle_dec (INR K) (h / a)) as [short | long] eqn:length.
    - eapply Rle_trans; [apply first_half; [lia | intros; unfold schedule; now rewrite length]|].
      apply Rplus_le_compat_l, le_div; [apply Rmult_lt_0_compat; nra|].
      replace (c / (a * h) * (a ^ 2 * INR K)) with (c * (INR K * a) / h) by (field; lra).
      apply div_le; [lra|]. pose proof (times_le h a (INR K) ltac:(lra) short). nra.
    - pose (k0 := ((K + 1) / 2)%nat). pose (J := (K - k0)%nat).
      assert (halves : (k0 + J = K /\ K <= 2 * k0 /\ K <= 2 * J + 1)%nat).
      { pose proof (Nat.div_mod (K + 1) 2). pose proof (Nat.mod_upper_bound (K + 1) 2). unfold J, k0. lia. }
      assert (large : 2 <= 2 * h / a) by (apply le_div; lra).
      replace (8 * c / (a ^ 2 * INR K)) with (2 * (4 * c / a ^ 2) / INR K) by (field; lra).
      apply (after_second_half (r k0) _ _ _ (2 * h / a) (INR J)); auto using pos_INR, start_nonneg.
      + destruct halves as (_ & _ & half%le_INR). rewrite plus_INR, mult_INR in half. cbn in half. lra.
      + replace (4 * c / a ^ 2 / (2 * (2 * h / a))) with (c / (a * h)) by (field; lra).
        apply first_half; [lia|]. intros k early%Nat.ltb_lt. unfold schedule. fold k0.
        now rewrite length, early.
      + replace (r K) with (r (k0 + J)%nat) by (f_equal; lia).
        replace (r k0) with (r (k0 + 0)%nat) by (f_equal; lia).
        apply (telescoped (fun j => r (k0 + j)%nat)); auto. intros j Hj.
        rewrite Nat.add_succ_r. eapply Rle_trans; [apply step; lia|]. unfold schedule. fold k0.
        rewrite length, (proj2 (Nat.ltb_ge _ _)), plus_INR by lia.
        pose proof (pos_INR j). right. field. repeat split; nra.
  Qed.
End DecreasingSteps.

Lemma lemma_C_1_proof : lemma_C_1.
Proof.
  intros a c h r K range Hc HK nonneg step.
  eapply Rle_trans; [exact (decreasing_steps a c h r K range Hc HK nonneg step)|].
  apply lt_0_INR in HK. assert (0 < a ^ 2 * INR K) by (apply Rmult_lt_0_compat; nra).
  apply Rplus_le_compat.
  - apply Rmult_le_compat_r; [left; apply exp_pos|]. apply le_div; [lra|]. specialize (nonneg O). nra.
  - apply Rmult_le_compat_r; [left; now apply Rinv_0_lt_compat | lra].
Qed.
