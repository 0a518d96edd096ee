// Drives a Probe under Verilator as sim/rtl/harness.cpp does under CXXRTL. ITEMS is how many a sample gives.

#include <cstdint>
#include <cstdio>

#include "Vprobe.h"

int main() {
  Vprobe top;
  const auto phase = [&](bool high) {
    top.clk = high;
    top.eval();
  };
  FILE *writes = std::fopen("writes.bin", "rb"), *samples = std::fopen("samples.bin", "rb");
  top.registers___05Fwrite = 1;
  for (uint16_t write[2]; std::fread(write, sizeof write, 1, writes);) {
    top.registers___05Faddress = write[0];
    top.registers___05Fdata = write[1];
    phase(false);
    phase(true);
  }
  top.registers___05Fwrite = 0;
  while (std::fread(top.sample.data(), sizeof top.sample, 1, samples)) {
    top.offered = 1;
    for (int awaited = ITEMS, clock = 0;; clock++) {
      if (clock == 1 << 16) return 1;
      phase(false);
      if (awaited <= 0 && top.idle) break;
      awaited -= __builtin_popcount(top.fired);
      const bool taken = top.taken;
      phase(true);
      if (taken) top.offered = 0;
    }
  }
}
