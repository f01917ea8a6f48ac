#pragma once

#include <segcheck/matrix.h>

#include <boost/multiprecision/cpp_int.hpp>
#include <string>

namespace segcheck {

using Rational = boost::multiprecision::number<boost::multiprecision::cpp_rational_backend,
                                               boost::multiprecision::et_off>;
using RationalMatrix = BasicMatrix<Rational>;

/// A decimal, with or without an exponent, or a fraction of two. Throws InputError naming `place`.
Rational parse_rational(const std::string& text, const std::string& place);

/// The nearest multiple of 2^-48.
Rational rational_near(double value);

bool is_positive_semidefinite(RationalMatrix a);

}  // namespace segcheck
