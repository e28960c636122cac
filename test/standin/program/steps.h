#pragma once

#include <string>
#include <vector>

#include "gpu.h"

void runSteps(example::Gpu& gpu, const std::vector<std::string>& names);
