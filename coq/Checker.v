(* A program that checks a region certificate in rationals. Soundness.v proves it right. *)
Require Import QArith Qminmax List String.
Import ListNotations.

Inductive parameter := s | m | t | alpha.
Scheme Equality for parameter.
Definition parameters := [s; m; t; alpha].

Inductive polynomial :=
  | Number (top : Z) (bottom : positive)
  | Parameter_ (p : parameter)
  | Sum (a b : polynomial)
  | Product (a b : polynomial).

Inductive basis := v1 | v2 | v3 | v4 | v5 | v6.
Scheme Equality for basis.
Definition all_basis := [v1; v2; v3; v4; v5; v6].

Inductive combination :=
  | Basis (i : basis)
  | Plus (u v : combination)
  | Minus (u v : combination).

(* A quadratic form in the basis vectors. *)
Inductive form :=
  | Dot (u v : combination)
  | Both (f g : form)
  | Times (c : polynomial) (f : form).

Inductive assumption := AtLeastZero (f : form) | IsZero (f : form).

Definition box := parameter -> Q * Q.

(* [conclusion] is at least 0 wherever the parameters are in [ranges], [condition] is at least 0,
   and the assumptions hold. *)
Record lemma := {
  ranges : box;
  condition : polynomial;
  assumptions : list (string * assumption);
  conclusion : form }.

Inductive certificate :=
  | Cut (p : parameter) (at_ : Q) (below above : certificate)
  | Outside
  | Multipliers (named : list (string * polynomial)).

Definition set {A} (point : parameter -> A) p (value : A) :=
  fun other => if parameter_beq other p then value else point other.

(** * Polynomials and forms at a rational point *)

Fixpoint value_at (point : parameter -> Q) a :=
  match a with
  | Number top bottom => top # bottom
  | Parameter_ p => point p
  | Sum a b => value_at point a + value_at point b
  | Product a b => value_at point a * value_at point b
  end.

Fixpoint coefficient u i :=
  match u with
  | Basis j => if basis_beq i j then 1 else 0
  | Plus u v => coefficient u i + coefficient v i
  | Minus u v => coefficient u i - coefficient v i
  end.

Definition matrix := basis -> basis -> Q.

Fixpoint matrix_at point f : matrix :=
  match f with
  | Dot u v => fun i j => coefficient u i * coefficient v j
  | Both f g => let a := matrix_at point f in let b := matrix_at point g in
                fun i j => Qred (a i j + b i j)
  | Times c f => let c := Qred (value_at point c) in let a := matrix_at point f in
                 fun i j => c * a i j
  end.

(** * Semidefiniteness, by symmetric elimination *)

(* The same function, with each value computed once. *)
Definition stored {A} (f : basis -> A) : basis -> A :=
  let '(a1, a2, a3, a4, a5, a6) := (f v1, f v2, f v3, f v4, f v5, f v6) in
  fun i => match i with v1 => a1 | v2 => a2 | v3 => a3 | v4 => a4 | v5 => a5 | v6 => a6 end.
Definition reduced (a : matrix) : matrix := stored (fun i => stored (fun j => Qred (a i j))).

(* Each pivot takes a square out, and nothing may be left. In Q, 1 / 0 is 0. *)
Fixpoint is_sum_of_squares (pivots : list basis) (a : matrix) :=
  match pivots with
  | [] => forallb (fun i => forallb (fun j => Qeq_bool (a i j) 0) all_basis) all_basis
  | p :: rest =>
      let weight := / a p p in
      Qle_bool 0 weight &&
      is_sum_of_squares rest (reduced (fun i j => a i j - weight * (a p i * a p j)))
  end.

Definition is_semidefinite (a : matrix) :=
  let a := reduced a in is_sum_of_squares all_basis (reduced (fun i j => a i j + a j i)).

(** * On a box *)

Fixpoint degree p a : nat :=
  match a with
  | Number _ _ => 0
  | Parameter_ other => if parameter_beq other p then 1 else 0
  | Sum a b => Nat.max (degree p a) (degree p b)
  | Product a b => degree p a + degree p b
  end.

Fixpoint form_degree p f : nat :=
  match f with
  | Dot _ _ => 0
  | Both f g => Nat.max (form_degree p f) (form_degree p g)
  | Times c f => degree p c + form_degree p f
  end.

(* A form that is affine in each parameter is a mean of its values at the vertices. *)
Fixpoint holds_at_vertices (free : list parameter) (b : box) point f :=
  match free with
  | [] => is_semidefinite (matrix_at point f)
  | p :: rest =>
      (form_degree p f <=? 1)%nat &&
      holds_at_vertices rest b (set point p (fst (b p))) f &&
      holds_at_vertices rest b (set point p (snd (b p))) f
  end.

(* Interval arithmetic. *)
Fixpoint range (b : box) a : Q * Q :=
  match a with
  | Number top bottom => (top # bottom, top # bottom)
  | Parameter_ p => b p
  | Sum x y => let '(x0, x1) := range b x in let '(y0, y1) := range b y in (x0 + y0, x1 + y1)
  | Product x y =>
      let '(x0, x1) := range b x in let '(y0, y1) := range b y in
      (Qmin (Qmin (x0 * y0) (x0 * y1)) (Qmin (x1 * y0) (x1 * y1)),
       Qmax (Qmax (x0 * y0) (x0 * y1)) (Qmax (x1 * y0) (x1 * y1)))
  end.

(* The conclusion, less each multiplier times its assumption. None if a name is unknown, or if an
   inequality's multiplier may be negative. *)
Fixpoint remainder (l : lemma) b (named : list (string * polynomial)) : option form :=
  match named with
  | [] => Some (conclusion l)
  | (name, c) :: rest =>
      let less f := option_map (Both (Times (Number (-1) 1) (Times c f))) (remainder l b rest) in
      match find (fun each => String.eqb (fst each) name) (assumptions l) with
      | Some (_, IsZero f) => less f
      | Some (_, AtLeastZero f) => if Qle_bool 0 (fst (range b c)) then less f else None
      | None => None
      end
  end.

Fixpoint covers (l : lemma) (b : box) proof :=
  match proof with
  | Cut p cut below above =>
      covers l (set b p (fst (b p), cut)) below && covers l (set b p (cut, snd (b p))) above
  | Outside => negb (Qle_bool 0 (snd (range b (condition l))))
  | Multipliers named =>
      match remainder l b named with
      | Some f => holds_at_vertices parameters b (fun _ => 0) f
      | None => false
      end
  end.

Definition proves l proof := covers l (ranges l) proof.
