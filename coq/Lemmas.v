(* The two one-step inequalities from which all of Statements.v follows, as Checker.v reads them.
   s is (gamma L)^2 and m is gamma mu, and each value of an operator is multiplied by gamma. *)
Require Import QArith List String.
Require Import Segcheck.Checker.
Import ListNotations.
Local Open Scope string_scope.

Local Coercion Parameter_ : parameter >-> polynomial.
Local Coercion Basis : basis >-> combination.
Local Notation "a // b" := (Number a b) (at level 30).
Local Definition square u := Dot u u.
Local Definition less f g := Both f (Times ((-1) // 1) g).
(* 1 - 4 |m| >= sqrt(stiffness), squared. *)
Local Definition step_limit abs_m stiffness :=
  let room := Sum (1 // 1) (Product ((-4) // 1) abs_m) in
  Sum (Product room room) (Product ((-1) // 1) stiffness).

Local Definition lipschitz df dx := AtLeastZero (less (Times s (square dx)) (square df)).
Local Definition monotone df dx := AtLeastZero (less (Dot df dx) (Times m (square dx))).

(* One sample of S-SEG, whose values at x*, x and y are z, f and g. The conclusion is
   alpha |g|^2 + phi(m) |e|^2 <= 2 <g - z, e> + 9 |z|^2 / 5. *)
Local Definition same_sample (range_of_m : Q * Q) (abs_m phi : polynomial) :=
  let '(e, z, f, g) := (v1, v2, v3, v4) in {|
  ranges := fun p =>
    match p with s => (0, 1 # 2) | m => range_of_m | t => (0, 0) | alpha => (0, 1 # 4) end;
  condition := step_limit abs_m (Product (2 // 1) s);
  assumptions := [
    ("lipschitz(x, x*)", lipschitz (Minus f z) e);
    ("lipschitz(y, x*)", lipschitz (Minus g z) (Minus e f));
    ("lipschitz(x, y)", lipschitz (Minus f g) f);
    ("monotone(x)", monotone (Minus f z) e);
    ("monotone(y)", monotone (Minus g z) (Minus e f))];
  conclusion := less (Both (Times (2 // 1) (Dot (Minus g z) e)) (Times (9 // 5) (square z)))
                     (Both (Times alpha (square g)) (Times phi (square e))) |}.

Definition same_sample_below := same_sample (-1 # 4, 0) (Product ((-1) // 1) m) (Product (4 // 1) m).
Definition same_sample_above := same_sample (0, 1 # 4) m m.

(* I-SEG in expectation, given x. F(x) and F(y) are f and h, the two batches' noises are u and v,
   |sigma|^2 is gamma^2 sigma^2 / b, and gamma^2 delta / b is t m / 18. The conclusion is
   alpha |h + v|^2 + 8 m |e|^2 / 5 <= 2 <h + v, e> + (alpha + 1) |sigma|^2. *)
Definition independent :=
  let '(e, f, u, h, v, sigma) := (v1, v2, v3, v4, v5, v6) in
  let growth := Product (1 // 18) (Product t m) in
  let y := Minus e (Plus f u) in
  let variance noise at_ :=
    AtLeastZero (less (Both (Times growth (square at_)) (square sigma)) (square noise)) in {|
  ranges := fun p =>
    match p with s => (0, 1 # 6) | m => (0, 5 # 32) | t => (0, 1) | alpha => (0, 1 # 4) end;
  condition := step_limit m (Product (6 // 1) (Sum s growth));
  assumptions := [
    ("lipschitz(x, x*)", lipschitz f e);
    ("lipschitz(y, x*)", lipschitz h y);
    ("lipschitz(x, y)", lipschitz (Minus f h) (Plus f u));
    ("monotone(x)", monotone f e);
    ("monotone(y)", monotone h y);
    ("variance(x)", variance u e);
    ("variance(y)", variance v y);
    ("noise1.e", IsZero (Dot u e));
    ("noise1.F(x)", IsZero (Dot u f));
    ("noise2.e", IsZero (Dot v e));
    ("noise2.F(x)", IsZero (Dot v f));
    ("noise2.noise1", IsZero (Dot v u));
    ("noise2.F(y)", IsZero (Dot v h))];
  conclusion :=
    less (Both (Times (2 // 1) (Dot (Plus h v) e)) (Times (Sum alpha (1 // 1)) (square sigma)))
         (Both (Times alpha (square (Plus h v))) (Times (Product (8 // 5) m) (square e))) |}.
