// Records and submits on three threads until a timer kills it. Every command follows from the serial number
// of its recording and its place there, so that ../kills.test.ts can tell whether it was ever recorded.
#include <fcntl.h>
#include <signal.h>
#include <sys/mman.h>
#include <unistd.h>

#include <atomic>
#include <string>
#include <thread>

#include "rig.h"

using namespace sim;

constexpr uint32_t kThreads = 3;

// In the file "progress": the command that each thread was about to record.
using Progress = std::atomic<uint64_t>;

static void killAfter(long microseconds) {
  sigevent event{};
  event.sigev_notify = SIGEV_SIGNAL;
  event.sigev_signo = SIGKILL;
  timer_t timer;
  const itimerspec when{{}, {microseconds / 1'000'000, microseconds % 1'000'000 * 1000 + 1}};
  if (timer_create(CLOCK_MONOTONIC, &event, &timer) != 0 || timer_settime(timer, 0, &when, nullptr) != 0)
    std::abort();
}

static void recordOne(const Rig& rig, VkCommandBuffer commands, uint32_t serial, uint32_t index) {
  const uint32_t mix = serial * 7 + index * 13;
  if (index == 0 || mix % 3 == 0) {
    vkCmdDispatch(commands, serial, index, kQuick);
  } else if (mix % 3 == 1) {
    const std::vector<uint32_t> words(1 + mix % 16, mix);
    vkCmdPushConstants(commands, rig.blur.layout.pipeline, VK_SHADER_STAGE_ALL, 0, uint32_t(4 * words.size()),
                       words.data());
  } else {
    rig.insertLabel(commands, (std::to_string(mix) + std::string(mix % 200, '.')).c_str());
  }
}

static void work(const Rig& rig, VkQueue queue, VkCommandPool pool, VkFence fence, uint32_t thread,
                 Progress& progress) {
  const VkCommandBufferAllocateInfo info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool,
                                         VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
  VkCommandBuffer buffers[2] = {};
  for (uint32_t frame = 0;; frame++) {
    const uint32_t serial = frame * kThreads + thread;
    VkCommandBuffer& commands = buffers[frame % 2];
    if (commands && frame % 5 == 0) vkFreeCommandBuffers(rig.device, pool, 1, &commands);
    if (!commands || frame % 5 == 0) CHECK(vkAllocateCommandBuffers(rig.device, &info, &commands));
    if (frame % 7 == 0) CHECK(vkResetCommandBuffer(commands, 0));
    rig.name(VK_OBJECT_TYPE_COMMAND_BUFFER, commands, ("busy " + std::to_string(serial)).c_str());
    rig.beginAgain(commands);
    for (uint32_t index = 0; index < 1 + serial * serial % 701; index++) {
      progress = uint64_t(serial) << 32 | index;
      recordOne(rig, commands, serial, index);
    }
    CHECK(vkEndCommandBuffer(commands));
    if (frame > 0) CHECK(vkWaitForFences(rig.device, 1, &fence, VK_TRUE, UINT64_MAX));
    CHECK(vkResetFences(rig.device, 1, &fence));
    CHECK(rig.send(queue, {{.buffers = {commands}}}, fence));
  }
}

static void untilKilled() {
  const int file = open("progress", O_RDWR | O_CREAT, 0600);
  if (ftruncate(file, kThreads * sizeof(Progress)) != 0) std::abort();
  auto* progress =
      static_cast<Progress*>(mmap(nullptr, kThreads * sizeof(Progress), PROT_WRITE, MAP_SHARED, file, 0));

  if (flag("--starting")) killAfter(number("--after", 0));
  Rig rig;
  std::vector<std::jthread> threads;
  for (uint32_t i = 0; i < kThreads; i++) {
    VkCommandPool pool = rig.poolOf(kCompute, VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT);
    rig.name(VK_OBJECT_TYPE_COMMAND_POOL, pool, "busy");
    threads.emplace_back(work, std::cref(rig), rig.queueOf(kCompute, i, "busy"), pool, rig.fence("busy"), i,
                         std::ref(progress[i]));
  }
  while (progress[0] == 0) sleepMs(1);
  if (!flag("--starting")) killAfter(number("--after", 0));
  for (;;) pause();
}

int main(int argc, char** argv) {
  return runScenario(
      argc, argv, {{"busy", "is killed --after some microseconds of work, or of --starting", untilKilled}});
}
