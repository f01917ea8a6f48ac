#include "support.h"

#include <segcheck/proof/search/sdp.h>
#include <segcheck/support/muted_output.h>

namespace segcheck {
namespace {

TEST(MutedOutput, DropsWhatItsOwnThreadPrintsWhileItLives) {
  ::testing::internal::CaptureStdout();
  std::fputs("before ", stdout);
  {
    const MutedOutput muted;
    std::printf("dropped %d ", 1);
    std::thread([] { std::printf("the host's %d ", 2); }).join();
  }
  std::fputs("after", stdout);
  EXPECT_EQ(::testing::internal::GetCapturedStdout(), "before the host's 2 after");
}

TEST(MutedOutput, KeepsTheFailuresOfDsdpOffStandardOutput) {
  Matrix one(1, 1);
  one(0, 0) = 1;
  const double impossible_limit = -1;
  ::testing::internal::CaptureStdout();
  EXPECT_FALSE(minimise_first_variable({{one, one}}, impossible_limit));
  EXPECT_EQ(::testing::internal::GetCapturedStdout(), "");
}

}  // namespace
}  // namespace segcheck
