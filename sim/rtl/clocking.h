// The design that CXXRTL made, and its clock.

#include <cstdio>
#include <cstdlib>

#include "unobserved.h"
// Its specialisations must come before the design.
#include "design.cpp"

static cxxrtl_design::p_top top;
static Unobserved unobserved;

// One pass both finds what stands before a rising edge and takes that edge, which is twice as quick as a real clock.
// The outputs are read between this and `commit`.
static void evaluate() {
  top.prev_p_clk = cxxrtl::value<1>{0u};
  top.p_clk.set(true);
  if (!top.eval()) {
    std::fputs("the design has a combinational path that one pass does not settle\n", stderr);
    std::exit(1);
  }
}
