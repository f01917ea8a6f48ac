(* What the proofs use of an expectation, and that samples, batches and whole runs have it. *)
Require Import Reals List Lra Psatz.
Require Import Segcheck.Statements Segcheck.Space.
Local Open Scope R_scope.

Record is_mean {A} (M : (A -> R) -> R) := {
  mean_le : forall f g, (forall a, f a <= g a) -> M f <= M g;
  mean_linear : forall c f g, M (fun a => c * f a + g a) = c * M f + M g;
  mean_constant : forall c, M (fun _ => c) = c }.
Arguments mean_le {A M}. Arguments mean_linear {A M}. Arguments mean_constant {A M}.

Section Mean.
  Context {A} {M : (A -> R) -> R} (H : is_mean M).

  Lemma mean_ext f g : (forall a, f a = g a) -> M f = M g.
  Proof. intro same. apply Rle_antisym; apply (mean_le H); intro; rewrite same; lra. Qed.

  Lemma mean_of_two c f d g e whole : (forall a, whole a = c * f a + d * g a + e) ->
    M whole = c * M f + d * M g + e.
  Proof.
    intro same. rewrite (mean_ext _ (fun a => c * f a + (d * g a + e))) by (intro; rewrite same; ring).
    rewrite !(mean_linear H), (mean_constant H). ring.
  Qed.

  Lemma mean_of_one c f e whole : (forall a, whole a = c * f a + e) -> M whole = c * M f + e.
  Proof. intro same. rewrite (mean_of_two c f 0 f e); [|intro; rewrite same]; ring. Qed.

  Lemma mean_at_most c f e whole : (forall a, whole a <= c * f a + e) -> M whole <= c * M f + e.
  Proof. intro less. rewrite <- (mean_of_one c f e _ (fun _ => eq_refl)). now apply (mean_le H). Qed.

  Lemma mean_nonneg f : (forall a, 0 <= f a) -> 0 <= M f.
  Proof. intro. rewrite <- (mean_constant H 0). now apply (mean_le H). Qed.

  Lemma mean_zero f : (forall a, f a = 0) -> M f = 0.
  Proof. intro. rewrite <- (mean_constant H 0). now apply mean_ext. Qed.

  (* A draw from M, and then one from N. *)
  Lemma mean_in_turn {B} (N : A -> (B -> R) -> R) :
    (forall a, is_mean (N a)) -> is_mean (fun f => M (fun a => N a f)).
  Proof.
    intro HN. split; intros.
    - apply (mean_le H). intro. now apply (mean_le (HN a)).
    - rewrite <- (mean_linear H). apply mean_ext. intro. apply (mean_linear (HN a)).
    - rewrite <- (mean_constant H c). apply mean_ext. intro. rewrite (mean_constant H). apply HN.
  Qed.

  Lemma mean_of_image {B} (image : A -> B) : is_mean (fun f => M (fun a => f (image a))).
  Proof. split; intros; apply H; auto. Qed.

  (* Random vectors, with the expectation of their inner product. *)
  Definition random (V : space) : space.
  Proof.
    refine {| vector := A -> V; zero := fun _ => zero; add u v a := u a ⊕ v a; scale c u a := c ⊙ u a;
              dot u v := M (fun a => dot (u a) (v a)) |}; intros.
    - apply mean_ext. intro. apply dot_sym.
    - apply mean_zero. intro. apply dot_zero.
    - rewrite (mean_of_two 1 (fun a => dot (u a) (w a)) 1 (fun a => dot (v a) (w a)) 0); intros; bilinear.
    - rewrite (mean_of_one c (fun a => dot (u a) (w a)) 0); intros; bilinear.
    - apply mean_nonneg. intro. apply dot_nonneg.
  Defined.

  Lemma random_lipschitz {V} (df dx : random V) s :
    (forall a, sq (df a) <= s * sq (dx a)) -> sq df <= s * sq dx.
  Proof. intro each. rewrite <- Rplus_0_r. apply mean_at_most. intro. rewrite Rplus_0_r. apply each. Qed.

  Lemma random_monotone {V} (df dx : random V) m :
    (forall a, m * sq (dx a) <= dot (df a) (dx a)) -> m * sq dx <= dot df dx.
  Proof.
    intro each. apply (mean_le H) in each.
    now rewrite (mean_of_one m (fun a => sq (dx a)) 0), Rplus_0_r in each by (intro; ring).
  Qed.
End Mean.

Lemma certain_is_mean {A} (a : A) : is_mean (fun f => f a).
Proof. now split. Qed.

Lemma E_is_mean (D : sampling) : is_mean (@E D).
Proof.
  unfold E. split; intros.
  - induction (outcomes D) as [|xi]; cbn; [lra|]. pose proof (chance_nonneg D xi). specialize (H xi). nra.
  - induction (outcomes D); cbn; nra.
  - rewrite <- (Rmult_1_l c) at 1. rewrite <- (chance_total D). induction (outcomes D); cbn; nra.
Qed.

Lemma E_vector_dot {V : space} {D : sampling} (f : D -> V) w : E (fun xi => dot (f xi) w) = dot (E_vector f) w.
Proof. unfold E, E_vector. induction (outcomes D) as [|xi rest IH]; cbn; expand; congruence. Qed.

Lemma batch_is_mean (D : sampling) b : is_mean (@E_batch D b).
Proof.
  induction b as [|b IH]; [apply certain_is_mean|].
  apply (mean_in_turn (E_is_mean D) (fun xi f => E_batch b (fun rest => f (xi :: rest)))).
  intro xi. apply (mean_of_image IH).
Qed.

Section Run.
  Context {V : space} (step : nat -> V -> (V -> R) -> R) (H : forall k x, is_mean (step k x)) (x0 : V).

  Lemma run_is_mean K : is_mean (E_after step K x0).
  Proof. induction K as [|K IH]; [apply certain_is_mean | apply (mean_in_turn IH), H]. Qed.

  Lemma run_nonneg x_star K : 0 <= E_after step K x0 (fun x => sq (x ⊖ x_star)).
  Proof. apply (mean_nonneg (run_is_mean K)). intro. apply sq_nonneg. Qed.

  Lemma one_more_step q c n k : (forall x, step k x q <= c * q x + n) ->
    E_after step (S k) x0 q <= c * E_after step k x0 q + n.
  Proof. apply (mean_at_most (run_is_mean k)). Qed.
End Run.
