// Drives a Probe compiled by CXXRTL: loads the registers, then offers each sample once the last is finished.
//
// Reads writes.bin (address and data, 16 bits each) and samples.bin (16 bits per channel) from the working folder.
// Writes N.payloads (64 bits each) and N.clocks (16 bits each) for every stage N in the mask given as the argument.
// probe.h defines CHANNELS, PATIENCE_CLOCKS and FOR_EACH_STAGE, which gives each stage's number and items per sample.

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string>

#include "clocking.h"
#include "probe.h"

namespace {

FILE *open_file(const std::string &name, const char *mode) {
  FILE *file = std::fopen(name.c_str(), mode);
  if (!file) {
    std::perror(name.c_str());
    std::exit(1);
  }
  return file;
}

class Log {
 public:
  Log(int stage, unsigned long mask) {
    if (mask >> stage & 1) {
      payloads_ = open_file(std::to_string(stage) + ".payloads", "wb");
      clocks_ = open_file(std::to_string(stage) + ".clocks", "wb");
    }
  }

  void add(uint64_t payload, uint16_t clock) {
    if (payloads_ && !(std::fwrite(&payload, sizeof payload, 1, payloads_) && std::fwrite(&clock, 2, 1, clocks_))) {
      fail();
    }
  }

  ~Log() {
    if (payloads_ && (std::fclose(payloads_) || std::fclose(clocks_))) fail();
  }

 private:
  static void fail() {
    std::perror("writing the results");
    std::exit(1);
  }

  FILE *payloads_ = nullptr, *clocks_ = nullptr;
};

void load_registers() {
  FILE *writes = open_file("writes.bin", "rb");
  top.p_registers____write.set(true);
  for (uint16_t write[2]; std::fread(write, sizeof write, 1, writes);) {
    top.p_registers____address.set(write[0]);
    top.p_registers____data.set(write[1]);
    evaluate();
    top.commit(unobserved);
  }
  top.p_registers____write.set(false);
}

}  // namespace

int main(int argc, char **argv) {
  const unsigned long mask = argc > 1 ? std::strtoul(argv[1], nullptr, 10) : ~0ul;
#define OPEN(stage, items) Log log_##stage(stage, mask);
  FOR_EACH_STAGE(OPEN)
  load_registers();

  FILE *samples = open_file("samples.bin", "rb");
  while (std::fread(top.p_sample.data, 2, CHANNELS, samples) == CHANNELS) {
    top.p_offered.set(true);
#define COUNT(stage, items) +items
    int awaited = FOR_EACH_STAGE(COUNT);
    for (unsigned clock = 0;; clock++) {
      if (clock == PATIENCE_CLOCKS) return 0;  // the short logs show where it hung
      evaluate();
      const bool finished = awaited <= 0 && top.p_idle.get<bool>();
      if (const uint32_t fired = top.p_fired.get<uint32_t>()) {
#define RECORD(stage, items) \
  if (fired >> stage & 1) awaited--, log_##stage.add(top.p_stage__##stage.get<uint64_t>(), clock);
        FOR_EACH_STAGE(RECORD)
      }
      const bool taken = top.p_taken.get<bool>();
      top.commit(unobserved);
      if (finished) break;
      if (taken) top.p_offered.set(false);
    }
  }
}
