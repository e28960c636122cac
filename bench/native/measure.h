// What the benchmark programs share. Each prints its figures as one line of JSON.
#pragma once

#include <algorithm>
#include <vector>

#include "gpu.h"
#include "program.h"

// Asks for the layer given as `--layer NAME`, so that a layer that does not load is an error and not a fast
// run.
inline example::GpuOptions measuredGpu() {
  example::GpuOptions options;
  if (const char* layer = example::option("--layer", nullptr)) options.layers.push_back(layer);
  return options;
}

inline double median(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  return values[values.size() / 2];
}
