#include "support.h"

#include <segcheck/numerics/philox.h>

namespace segcheck {
namespace {

// Every stored seed depends on these. They are what the authors' Random123 library gives.
TEST(Philox, GivesTheKnownAnswers) {
  using ::testing::ElementsAre;
  EXPECT_THAT(philox_4x32({0, 0, 0, 0}, {0, 0}),
              ElementsAre(0x6627e8d5U, 0xe169c58dU, 0xbc57ac4cU, 0x9b00dbd8U));
  EXPECT_THAT(philox_4x32({~0U, ~0U, ~0U, ~0U}, {~0U, ~0U}),
              ElementsAre(0x408f276dU, 0x41c83b0eU, 0xa20bc7c6U, 0x6d5451fdU));
  EXPECT_THAT(
      philox_4x32({0x243f6a88, 0x85a308d3, 0x13198a2e, 0x03707344}, {0xa4093822, 0x299f31d0}),
      ElementsAre(0xd16cfe09U, 0x94fdccebU, 0x5001e420U, 0x24126ea1U));
}

}  // namespace
}  // namespace segcheck
