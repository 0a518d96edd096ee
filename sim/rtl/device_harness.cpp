// Runs a Device at its pins: a UART on standard input and output, and an AD7606 that plays conversions.bin.
//
// That file has eight 16-bit counts for each conversion. After its end, the last REPEATED of them, given as the
// argument, come round again. Each Order and its bytes get a Report and the bytes that the device sent meanwhile.
// bits.h defines CLOCKS_PER_BIT.

#include <cstdint>
#include <vector>

#include "bits.h"
#include "clocking.h"

#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#endif

namespace {

enum Ailment : uint32_t { NONE, SILENT, BUSY, FROZEN, ZEROS, ONES, SPIKES };

struct Order {
  uint32_t bytes, idle_clocks, ailment, reset_clocks;
};

struct Report {
  uint32_t bytes, conversions, healthy, trip, tripped_clocks, unhealthy_clocks, conversions_at_trip;
} report;

class Converter {
 public:
  std::vector<int16_t> counts;
  size_t repeated = 1;
  Ailment ailment = NONE;

  void follow() {
    const bool start = top.p_adc____convst.get<bool>(), clock = top.p_adc____sclk.get<bool>();
    if (start && !started_) convert();
    bit_ = top.p_adc____cs__n.get<bool>() ? 0 : bit_ + (clock && !clock_);
    started_ = start, clock_ = clock;
    if (busy_clocks_) busy_clocks_--;
  }

  void drive() const {
    top.p_adc____busy.set(ailment == BUSY || (ailment != SILENT && busy_clocks_));
    top.p_adc____dout.set(output(0));
    top.p_adc____dout__b.set(output(4));
  }

 private:
  bool output(unsigned first_channel) const {
    const bool value = counts[8 * row_ + (first_channel + bit_ / 16) % 8] >> (15 - bit_ % 16) & 1;
    // A spike turns one bit of each read, on one line or on both.
    const bool spike = ailment == SPIKES && bit_ == report.conversions * 37 % 128 && (!first_channel || bit_ % 3 == 0);
    return ailment == ONES || (ailment != ZEROS && value != spike);
  }

  void convert() {
    const size_t rows = counts.size() / 8, index = report.conversions++;
    if (ailment != FROZEN) row_ = index < rows ? index : rows - repeated + (index - rows) % repeated;
    busy_clocks_ = 96;  // 4 µs
  }

  size_t row_ = 0;
  unsigned bit_ = 0, busy_clocks_ = 0;
  bool started_ = true, clock_ = true;
} converter;

std::vector<uint8_t> received;

void listen() {
  static unsigned clocks = 0, frame = 0;
  const bool line = top.p_tx.get<bool>();
  if (!clocks && line) return;
  if (clocks++ % CLOCKS_PER_BIT == CLOCKS_PER_BIT / 2) frame = frame >> 1 | line << 9;
  if (clocks > 9 * CLOCKS_PER_BIT + CLOCKS_PER_BIT / 2) received.push_back(frame >> 1 & 0xff), clocks = 0;
}

void run(uint32_t clocks) {
  while (clocks--) {
    converter.drive();
    evaluate();
    converter.follow();
    listen();
    report.healthy = top.p_healthy.get<bool>(), report.trip = top.p_trip.get<uint32_t>();
    report.unhealthy_clocks += !report.healthy;
    if (top.p_tripped.get<bool>() && !report.tripped_clocks++) report.conversions_at_trip = report.conversions;
    top.commit(unobserved);
  }
}

}  // namespace

int main(int, char **argv) {
#ifdef _WIN32
  _setmode(_fileno(stdin), _O_BINARY), _setmode(_fileno(stdout), _O_BINARY);
#endif
  converter.repeated = std::strtoul(argv[1], nullptr, 10);
  FILE *file = std::fopen("conversions.bin", "rb");
  for (int16_t count; file && std::fread(&count, sizeof count, 1, file);) converter.counts.push_back(count);
  if (converter.counts.empty()) return 1;
  top.p_rx.set(true);
  for (Order order; std::fread(&order, sizeof order, 1, stdin);) {
    converter.ailment = static_cast<Ailment>(order.ailment);
    top.p_rst.set(true);
    run(order.reset_clocks);
    top.p_rst.set(false);
    while (order.bytes--) {
      const unsigned frame = 0x200 | (std::getchar() & 0xff) << 1;
      for (int bit = 0; bit < 10; bit++) {
        top.p_rx.set<bool>(frame >> bit & 1);
        run(CLOCKS_PER_BIT);
      }
    }
    run(order.idle_clocks);
    report.bytes = received.size();
    std::fwrite(&report, sizeof report, 1, stdout);
    std::fwrite(received.data(), 1, received.size(), stdout);
    std::fflush(stdout);
    received.clear();
  }
}
