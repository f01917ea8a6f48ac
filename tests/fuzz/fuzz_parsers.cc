#include "fuzz/parse_anything.h"

#include <cstdint>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  segcheck::testing::parse_anything({reinterpret_cast<const char*>(data), size});
  return 0;
}
