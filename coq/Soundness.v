(* A lemma that Checker.v accepts holds for all real parameters, in every space. *)
Require Import QArith Qminmax Qreals Reals List Lra Lia Psatz Bool.
Require Import Segcheck.Statements Segcheck.Space Segcheck.Checker.
Import ListNotations.
Local Open Scope R_scope.

Fixpoint value (point : parameter -> R) a :=
  match a with
  | Number top bottom => IZR top / IZR (Zpos bottom)
  | Parameter_ p => point p
  | Sum a b => value point a + value point b
  | Product a b => value point a * value point b
  end.

Definition within (range : Q * Q) x := Q2R (fst range) <= x <= Q2R (snd range).

Lemma Q2R_red q : Q2R (Qred q) = Q2R q.
Proof. apply Qeq_eqR, Qred_correct. Qed.

Lemma nonneg_of_bool q : Qle_bool 0 q = true -> 0 <= Q2R q.
Proof. intro H. apply Qle_bool_iff, Qle_Rle in H. now rewrite RMicromega.Q2R_0 in H. Qed.

(** * Intervals *)

Lemma Q2R_min a b : Q2R (Qmin a b) <= Q2R a /\ Q2R (Qmin a b) <= Q2R b.
Proof. split; apply Qle_Rle; [apply Q.le_min_l | apply Q.le_min_r]. Qed.
Lemma Q2R_max a b : Q2R a <= Q2R (Qmax a b) /\ Q2R b <= Q2R (Qmax a b).
Proof. split; apply Qle_Rle; [apply Q.le_max_l | apply Q.le_max_r]. Qed.

Lemma between_ends low high x0 x1 x c :
  x0 <= x <= x1 -> low <= x0 * c <= high -> low <= x1 * c <= high -> low <= x * c <= high.
Proof. intros. destruct (Rle_dec 0 c); split; nra. Qed.

Lemma range_sound b point a : (forall p, within (b p) (point p)) -> within (range b a) (value point a).
Proof.
  intro in_box. induction a as [| | x Hx y Hy | x Hx y Hy]; cbn [range value]; auto.
  - unfold within, Q2R, Rdiv; cbn [fst snd Qnum Qden]; lra.
  - destruct (range b x), (range b y). unfold within in *. cbn [fst snd] in *. rewrite !Q2R_plus. lra.
  - destruct (range b x) as [x0 x1], (range b y) as [y0 y1]. unfold within in *. cbn [fst snd] in *.
    pose proof (Q2R_min (Qmin (x0 * y0) (x0 * y1)) (Qmin (x1 * y0) (x1 * y1))).
    pose proof (Q2R_max (Qmax (x0 * y0) (x0 * y1)) (Qmax (x1 * y0) (x1 * y1))).
    pose proof (Q2R_min (x0 * y0) (x0 * y1)). pose proof (Q2R_min (x1 * y0) (x1 * y1)).
    pose proof (Q2R_max (x0 * y0) (x0 * y1)). pose proof (Q2R_max (x1 * y0) (x1 * y1)).
    rewrite !Q2R_mult in *.
    apply (between_ends _ _ _ _ _ _ Hx); rewrite Rmult_comm;
      apply (between_ends _ _ _ _ _ _ Hy); lra.
Qed.

(** * Dependence on one parameter *)

(* [f], as a function of one parameter that is now at [x], has at most this degree. *)
Definition has_degree (d : nat) (f : R -> R) (x now : R) :=
  (d <= 1)%nat -> exists slope, (d = O -> slope = 0) /\ forall y, f y = now + slope * (y - x).

Lemma constant_degree x now : has_degree 0 (fun _ => now) x now.
Proof. exists 0. split; intros; lra. Qed.

Lemma sum_degree d1 d2 f g x a b : has_degree d1 f x a -> has_degree d2 g x b ->
  has_degree (Nat.max d1 d2) (fun y => f y + g y) x (a + b).
Proof.
  intros Hf Hg H. destruct Hf as (c1 & Z1 & E1), Hg as (c2 & Z2 & E2); try lia.
  exists (c1 + c2). split; intros; [rewrite Z1, Z2 by lia | rewrite E1, E2]; ring.
Qed.

Lemma product_degree d1 d2 f g x a b : has_degree d1 f x a -> has_degree d2 g x b ->
  has_degree (d1 + d2) (fun y => f y * g y) x (a * b).
Proof.
  intros Hf Hg H. destruct Hf as (c1 & Z1 & E1), Hg as (c2 & Z2 & E2); try lia.
  exists (c1 * b + a * c2). split; intros; [rewrite Z1, Z2 by lia; ring | rewrite E1, E2].
  destruct d1; [rewrite Z1 | rewrite Z2]; try lia; ring.
Qed.

Lemma degree_sound point p a :
  has_degree (degree p a) (fun y => value (set point p y) a) (point p) (value point a).
Proof.
  induction a as [| other | |]; cbn [degree value];
    auto using constant_degree, sum_degree, product_degree.
  unfold set. destruct (parameter_beq other p) eqn:same; [|apply constant_degree].
  apply internal_parameter_dec_bl in same as ->. exists 1. split; [lia | intros; ring].
Qed.

Lemma set_other {A} (point : parameter -> A) p x other : other <> p -> set point p x other = point other.
Proof. now destruct other, p. Qed.
Lemma set_same {A} (point : parameter -> A) p x : set point p x p = x.
Proof. now destruct p. Qed.

Section Vectors.
  Context {V : space} (vectors : basis -> V).

  Fixpoint vector_of u : V :=
    match u with
    | Basis i => vectors i
    | Plus u v => vector_of u ⊕ vector_of v
    | Minus u v => vector_of u ⊖ vector_of v
    end.

  Fixpoint form_value point f :=
    match f with
    | Dot u v => dot (vector_of u) (vector_of v)
    | Both f g => form_value point f + form_value point g
    | Times c f => value point c * form_value point f
    end.

  Definition holds point a :=
    match a with AtLeastZero f => 0 <= form_value point f | IsZero f => form_value point f = 0 end.

  (** * Matrices *)

  Definition total (f : basis -> R) := f v1 + f v2 + f v3 + f v4 + f v5 + f v6.
  Definition quadratic (a : basis -> basis -> R) :=
    total (fun i => total (fun j => a i j * dot (vectors i) (vectors j))).
  Definition matrix_value (a : matrix) := quadratic (fun i j => Q2R (a i j)).

  Lemma quadratic_ext a b : (forall i j, a i j = b i j) -> quadratic a = quadratic b.
  Proof. intro H. unfold quadratic, total. now rewrite !H. Qed.

  Lemma quadratic_linear c a b whole : (forall i j, whole i j = c * a i j + b i j) ->
    quadratic whole = c * quadratic a + quadratic b.
  Proof. intro H. rewrite (quadratic_ext _ _ H). unfold quadratic, total. ring. Qed.

  Lemma quadratic_zero : quadratic (fun _ _ => 0) = 0.
  Proof. unfold quadratic, total. ring. Qed.

  Definition is_combination (u : V) (c : basis -> R) :=
    forall w, dot u w = total (fun i => c i * dot (vectors i) w).

  Lemma quadratic_outer u v a b : is_combination u a -> is_combination v b ->
    quadratic (fun i j => a i * b j) = dot u v.
  Proof.
    intros Hu Hv. rewrite Hu. unfold total. rewrite <- !(dot_sym V v), !Hv.
    unfold quadratic, total. orient. ring.
  Qed.

  Lemma quadratic_square c : 0 <= quadratic (fun i j => c i * c j).
  Proof.
    pose (u := fold_right (fun i sum => c i ⊙ vectors i ⊕ sum) zero all_basis).
    assert (H : is_combination u c) by (intro w; unfold u, total; cbn; bilinear).
    rewrite (quadratic_outer _ _ _ _ H H). apply dot_nonneg.
  Qed.

  Lemma coefficient_sound u : is_combination (vector_of u) (fun i => Q2R (coefficient u i)).
  Proof.
    induction u as [j | u Hu v Hv | u Hu v Hv]; intro w; cbn [vector_of coefficient].
    - destruct j; unfold total, Q2R; cbn; lra.
    - expand. rewrite Hu, Hv. unfold total. rewrite !Q2R_plus. ring.
    - expand. rewrite Hu, Hv. unfold total. rewrite !Q2R_minus. ring.
  Qed.

  Lemma value_at_sound point vertex a :
    (forall p, point p = Q2R (vertex p)) -> value point a = Q2R (value_at vertex a).
  Proof. intro H. induction a; cbn; rewrite ?Q2R_plus, ?Q2R_mult; auto; congruence. Qed.

  Lemma matrix_at_sound point vertex f :
    (forall p, point p = Q2R (vertex p)) -> matrix_value (matrix_at vertex f) = form_value point f.
  Proof.
    intro H. unfold matrix_value.
    induction f as [u v | f Hf g Hg | c f Hf]; cbn [matrix_at form_value].
    - rewrite <- (quadratic_outer _ _ _ _ (coefficient_sound u) (coefficient_sound v)).
      apply quadratic_ext. intros. apply Q2R_mult.
    - rewrite <- Hf, <- Hg, <- (Rmult_1_l (quadratic (fun i j => Q2R (matrix_at vertex f i j)))).
      apply quadratic_linear. intros. rewrite Q2R_red, Q2R_plus. ring.
    - rewrite <- Hf, <- Rplus_0_r, <- quadratic_zero. apply quadratic_linear.
      intros. rewrite Q2R_mult, Q2R_red, (value_at_sound _ _ _ H). ring.
  Qed.

  Lemma reduced_sound a i j : Q2R (reduced a i j) = Q2R (a i j).
  Proof. destruct i, j; apply Q2R_red. Qed.

  Lemma sum_of_squares_sound pivots a : is_sum_of_squares pivots a = true -> 0 <= matrix_value a.
  Proof.
    revert a. induction pivots as [|p rest IH]; intros a H; cbn [is_sum_of_squares] in H.
    - right. rewrite <- quadratic_zero at 1. apply quadratic_ext. intros i j.
      assert (listed : forall i, In i all_basis) by (intros []; cbn; tauto).
      rewrite forallb_forall in H. specialize (H i (listed i)).
      rewrite forallb_forall in H. specialize (H j (listed j)).
      apply Qeq_bool_iff, Qeq_eqR in H. now rewrite H, RMicromega.Q2R_0.
    - apply andb_prop in H as [weight%nonneg_of_bool left%IH].
      eapply Rle_trans; [apply Rplus_le_le_0_compat; [|exact left] |].
      + exact (Rmult_le_pos _ _ weight (quadratic_square (fun i => Q2R (a p i)))).
      + right. symmetry. apply quadratic_linear.
        intros. rewrite reduced_sound, Q2R_minus, !Q2R_mult. ring.
  Qed.

  Lemma semidefinite_sound a : is_semidefinite a = true -> 0 <= matrix_value a.
  Proof.
    intros H%sum_of_squares_sound. unfold matrix_value in *.
    rewrite (quadratic_linear 1 (fun i j => Q2R (a i j)) (fun i j => Q2R (a j i))) in H
      by (intros; rewrite reduced_sound, Q2R_plus, !reduced_sound; ring).
    replace (quadratic (fun i j => Q2R (a j i))) with (quadratic (fun i j => Q2R (a i j))) in H
      by (unfold quadratic, total; orient; ring).
    lra.
  Qed.

  (** * Boxes *)

  Lemma form_degree_sound point p f :
    has_degree (form_degree p f) (fun y => form_value (set point p y) f) (point p) (form_value point f).
  Proof.
    induction f; cbn [form_degree form_value];
      auto using constant_degree, sum_degree, product_degree, degree_sound.
  Qed.

  Lemma vertices_sound b f free : NoDup free -> forall vertex point,
    holds_at_vertices free b vertex f = true ->
    (forall p, In p free -> within (b p) (point p)) ->
    (forall p, ~ In p free -> point p = Q2R (vertex p)) -> 0 <= form_value point f.
  Proof.
    induction 1 as [|p rest new _ IH]; intros vertex point H inside fixed; cbn [holds_at_vertices] in H.
    - rewrite <- (matrix_at_sound point vertex) by auto. now apply semidefinite_sound.
    - apply andb_prop in H as [[affine%Nat.leb_le low]%andb_prop high].
      assert (at_end : forall q, holds_at_vertices rest b (set vertex p q) f = true ->
                                 0 <= form_value (set point p (Q2R q)) f).
      { intros q Hq. apply (IH _ _ Hq); intros other Ho.
        - rewrite set_other by congruence. apply inside. now right.
        - destruct (parameter_eq_dec other p) as [->|]; [now rewrite !set_same|].
          rewrite !set_other by assumption. apply fixed. intros []; congruence. }
      apply at_end in low, high.
      destruct (form_degree_sound point p f affine) as (slope & _ & line).
      rewrite line in low, high. destruct (inside p (or_introl eq_refl)).
      destruct (Rle_dec 0 slope); nra.
  Qed.

  Section AtAPoint.
    Variables (l : lemma) (point : parameter -> R).
    Hypothesis meets_condition : 0 <= value point (condition l).
    Hypothesis assumed : Forall (fun each => holds point (snd each)) (assumptions l).

    Lemma remainder_sound b named : (forall p, within (b p) (point p)) -> forall f,
      remainder l b named = Some f -> form_value point f <= form_value point (conclusion l).
    Proof.
      intro inside. induction named as [|[name c] rest IH]; cbn [remainder]; intros f H.
      - injection H as <-. lra.
      - destruct (find _ _) as [[found a]|] eqn:search; [|discriminate].
        apply find_some, proj1, (proj1 (Forall_forall _ _) assumed) in search.
        pose proof (range_sound b point c inside) as [least _].
        destruct a; [destruct (Qle_bool _ _) eqn:sign; [apply nonneg_of_bool in sign|discriminate]|];
          (destruct (remainder l b rest); [|discriminate]);
          injection H as <-; specialize (IH _ eq_refl); cbn in *; nra.
    Qed.

    Lemma covers_sound proof : forall b, covers l b proof = true ->
      (forall p, within (b p) (point p)) -> 0 <= form_value point (conclusion l).
    Proof.
      induction proof as [p cut below Hb above Ha | | named]; intros b H inside; cbn [covers] in H.
      - apply andb_prop in H as [low high].
        destruct (Rle_dec (point p) (Q2R cut)); [apply (Hb _ low) | apply (Ha _ high)]; intro other;
          (destruct (parameter_eq_dec other p) as [->|]; [|now rewrite set_other]);
          rewrite set_same; destruct (inside p); split; cbn [fst snd]; lra.
      - destruct (range_sound b point (condition l) inside) as [_ most].
        apply negb_true_iff, not_true_iff_false in H. contradict H.
        apply Qle_bool_iff, Rle_Qle. rewrite RMicromega.Q2R_0. lra.
      - destruct (remainder l b named) as [f|] eqn:rest; [|discriminate].
        eapply Rle_trans; [|exact (remainder_sound _ _ inside _ rest)].
        eapply vertices_sound; [| exact H | auto |].
        + repeat constructor; cbn; intuition discriminate.
        + intros [] absent; contradict absent; cbn; tauto.
    Qed.
  End AtAPoint.

  Theorem proves_sound l proof : proves l proof = true -> forall point,
    (forall p, within (ranges l p) (point p)) -> 0 <= value point (condition l) ->
    Forall (fun each => holds point (snd each)) (assumptions l) ->
    0 <= form_value point (conclusion l).
  Proof. intros H point inside meets assumed. exact (covers_sound l point meets assumed _ _ H inside). Qed.
End Vectors.
