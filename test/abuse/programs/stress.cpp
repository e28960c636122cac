// Uses the layer from many threads, and ends or splits the process at bad moments.
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <fstream>
#include <mutex>
#include <string>
#include <thread>
#include <utility>

#include "rig.h"

using namespace sim;

static std::atomic<bool> stopping;

static size_t countEvents(const std::string& text) {
  std::ifstream events(std::getenv("CDL_EVENTS_FILE"));
  size_t count = 0;
  for (std::string line; std::getline(events, line);) count += line.find(text) != line.npos;
  return count;
}

// What a thread needs to record and submit beside others, as Rig itself is for one thread.
class Worker {
 public:
  Worker(Rig& rig, VkCommandBuffer shared, uint32_t index)
      : rig_(rig),
        shared_(shared),
        queue_(rig.queueOf(kCompute, index % kQueues, "workers")),
        queueMutex_(queueMutexes[index % kQueues]),
        pool_(rig.poolOf(kCompute)),
        fence_(rig.fence("worker")),
        timeline_(rig.timelineSemaphore("worker")),
        scratch_(rig.buffer("scratch", 256)),
        set_(createSet(rig, rig.blur.layout, "worker", scratch_)) {}

  void run() {
    for (uint64_t frame = 1; !stopping; frame++) {
      VkBuffer buffer = replaceBuffer(frame);
      VkCommandBuffer commands = record(frame, buffer);
      {
        std::lock_guard lock(queueMutex_);
        if (annotates_) rig_.beginLabel(queue_, "frame");
        CHECK(
            rig_.send(queue_, {{{}, {commands}, {{timeline_, frame}}}}, frame % 2 ? fence_ : VK_NULL_HANDLE));
        if (annotates_) rig_.endLabel(queue_);
      }
      if (frame % 2) {
        CHECK(vkWaitForFences(rig_.device, 1, &fence_, VK_TRUE, UINT64_MAX));
        CHECK(vkResetFences(rig_.device, 1, &fence_));
      } else {
        CHECK(rig_.waitFor({timeline_, frame}));
      }
      if (frame % 3 == 0) CHECK(vkResetCommandPool(rig_.device, pool_, 0));
      vkFreeCommandBuffers(rig_.device, pool_, 1, &commands);
      vkDestroyBuffer(rig_.device, buffer, nullptr);
      frames++;
    }
  }

  static inline std::atomic<uint64_t> frames;

 private:
  static constexpr uint32_t kQueues = 3;
  static inline std::mutex queueMutexes[kQueues];

  VkBuffer replaceBuffer(uint64_t frame) {
    VkBufferCreateInfo info{VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, 256,
                            VK_BUFFER_USAGE_TRANSFER_DST_BIT | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT};
    VkDescriptorBufferInfo range{.range = 256};
    CHECK(vkCreateBuffer(rig_.device, &info, nullptr, &range.buffer));
    CHECK(vkBindBufferMemory(rig_.device, range.buffer, scratch_.memory, 0));
    if (annotates_) rig_.name(VK_OBJECT_TYPE_BUFFER, range.buffer, std::string(frame % 300, 'n').c_str());
    rig_.address({range.buffer});
    VkWriteDescriptorSet write{VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, nullptr, set_,  0, 0, 1,
                               VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,      nullptr, &range};
    vkUpdateDescriptorSets(rig_.device, 1, &write, 0, nullptr);
    return range.buffer;
  }

  VkCommandBuffer record(uint64_t frame, VkBuffer buffer) {
    VkCommandBufferAllocateInfo info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool_,
                                     VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
    VkCommandBuffer commands;
    CHECK(vkAllocateCommandBuffers(rig_.device, &info, &commands));
    rig_.beginAgain(commands);
    if (annotates_) rig_.beginLabel(commands, "worker");
    for (uint64_t i = frame * frame % 97; i > 0; i--) rig_.dispatch(commands, 1);
    vkCmdFillBuffer(commands, buffer, 0, 16, 0);
    vkCmdExecuteCommands(commands, 1, &shared_);
    if (annotates_) rig_.endLabel(commands);
    CHECK(vkEndCommandBuffer(commands));
    return commands;
  }

  Rig& rig_;
  VkCommandBuffer shared_;
  VkQueue queue_;
  std::mutex& queueMutex_;
  VkCommandPool pool_;
  VkFence fence_;
  VkSemaphore timeline_;
  Buffer scratch_;
  VkDescriptorSet set_;
  // Names and labels take a lock of the loader, which destroys it at exit.
  bool annotates_ = !flag("--busy");
};

// Threads that share a secondary and three queues, and work until this is destroyed.
class Crew {
 public:
  Crew(Rig& rig, uint32_t size) {
    const VkCommandPool usual = std::exchange(rig.pool, rig.poolOf(kCompute));
    VkCommandBuffer shared = rig.beginSecondary("shared", VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT);
    rig.pool = usual;
    rig.dispatch(shared, 2);
    CHECK(vkEndCommandBuffer(shared));
    std::vector<Worker> workers;
    for (uint32_t i = 0; i < size; i++) workers.emplace_back(rig, shared, i);
    for (Worker& worker : workers) threads_.emplace_back(&Worker::run, worker);
    while (Worker::frames < 10 * size) sleepMs(1);
  }
  ~Crew() { stopping = true; }

 private:
  std::vector<std::jthread> threads_;
};

static void loseADevice(const char* text) {
  Rig rig;
  VkCommandBuffer commands = rig.begin(text);
  rig.dispatchAmongOthers(commands, kBadWrite, 0xbad000);
  rig.run(commands);
}

// Holds the main queue at an event until the watchdog has saved a capture.
static void stall(Rig& rig) {
  const size_t before = countEvents("\"watchdog\"");
  VkEvent event = rig.event("stall");
  VkCommandBuffer commands = rig.begin("stalled");
  rig.waitFor(commands, event);
  CHECK(vkEndCommandBuffer(commands));
  rig.submit(commands);
  while (countEvents("\"watchdog\"") == before) sleepMs(5);
  CHECK(vkSetEvent(rig.device, event));
  CHECK(vkQueueWaitIdle(rig.queue));
}

static void fromManyThreads() {
  Rig rig;
  const Crew crew(rig, 6);
  std::jthread visitors([](std::stop_token stop) {
    while (!stop.stop_requested()) Rig();
  });
  std::jthread losers([] {
    for (long i = number("--rounds", 3); i > 0; i--) loseADevice("lost");
  });
  for (long i = number("--rounds", 3); i > 0; i--) stall(rig);
}

// Nothing is destroyed, and the threads are still in the layer when the exit handlers run.
static void exitWithALiveDevice() {
  Rig& rig = *new Rig;
  if (flag("--busy")) new Crew(rig, 4);
  rig.submit(rig.oneDispatch(kGraphics, "stuck", kGuilty, chosenCue()));
  sleepMs(number("--after", 0));
  std::exit(7);
}

// The parent's loss comes last, to show that its journal is whole.
static void forking() {
  Rig rig;
  VkCommandBuffer commands = rig.begin("parent");
  rig.dispatch(commands, 1);
  {
    const Crew crew(rig, uint32_t(number("--threads", 0)));
    for (int i = 0; i < 6; i++) {
      std::fflush(stdout);
      const pid_t child = fork();
      if (child == 0 && i == 0 && flag("--child-uses-vulkan")) loseADevice("child");
      if (child == 0 && i % 3 == 1) execlp("true", "true", nullptr);
      if (child == 0) i % 3 ? _exit(0) : std::exit(0);
      int status;
      waitpid(child, &status, 0);
      std::printf("child ended with %d\n", status);
    }
  }
  rig.dispatch(commands, kGuilty, kLose);
  announce("forked");
  waitForEnter();
  rig.run(commands);
}

int main(int argc, char** argv) {
  return runScenario(
      argc, argv,
      {{"threads", "many record and submit while devices stall, come, go and are lost", fromManyThreads},
       {"exit", "with work outstanding, --after some milliseconds, perhaps --busy", exitWithALiveDevice},
       {"fork", "children exit and exec beside --threads", forking}});
}
