// The ways in which a program comes to know that its device is lost.
#include <thread>

#include "rig.h"

using namespace sim;

// Makes the `--call` first and then every other.
static void throughEveryCall() {
  Rig rig(Window::options());
  const Window window(rig);
  const VkDevice device = rig.device;
  VkSemaphore timeline = rig.timelineSemaphore("progress"), ready = rig.binarySemaphore("ready");
  VkEvent event = rig.event("event");
  VkBuffer sparse = rig.sparseBuffer("sparse", 1 << 16);
  VkQueryPoolCreateInfo queryInfo{VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, nullptr, 0,
                                  VK_QUERY_TYPE_TIMESTAMP, 1};
  VkQueryPool queries;
  CHECK(vkCreateQueryPool(device, &queryInfo, nullptr, &queries));
  rig.own(queries, vkDestroyQueryPool);
  VkCommandBuffer later = rig.oneDispatch(kGraphics, "later", 9), commands = rig.begin("frame");
  rig.dispatchAmongOthers(commands, kLose);
  CHECK(vkEndCommandBuffer(commands));
  VkFence done = rig.fence("done");
  CHECK(rig.send(rig.queue, {{.buffers = {commands}, .signals = {{timeline, 1}}}}, done));

  uint64_t value;
  VkDeviceMemory memory;
  const VkMemoryAllocateInfo allocation{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, 16};
  const VkSubmitInfo2 empty{VK_STRUCTURE_TYPE_SUBMIT_INFO_2};
  for (const bool first : {true, false}) {
#define TRY(call, expression) \
  if (chose("--call", call) == first) show(call, expression)
    TRY("vkQueueSubmit", rig.send(rig.queue, {{.buffers = {later}}}));
    TRY("vkQueueSubmit2", vkQueueSubmit2(rig.queue, 1, &empty, VK_NULL_HANDLE));
    TRY("vkQueueBindSparse", rig.bindSparse(rig.queue, {}, sparse, {0, 1 << 16}));
    TRY("vkQueuePresentKHR", window.present(VK_NULL_HANDLE));
    TRY("vkAcquireNextImageKHR", window.acquire(ready));
    TRY("vkQueueWaitIdle", vkQueueWaitIdle(rig.queue));
    TRY("vkDeviceWaitIdle", vkDeviceWaitIdle(device));
    TRY("vkWaitForFences", vkWaitForFences(device, 1, &done, VK_TRUE, UINT64_MAX));
    TRY("vkGetFenceStatus", vkGetFenceStatus(device, done));
    TRY("vkWaitSemaphores", rig.waitFor({timeline, 1}));
    TRY("vkGetSemaphoreCounterValue", vkGetSemaphoreCounterValue(device, timeline, &value));
    TRY("vkGetEventStatus", vkGetEventStatus(device, event));
    TRY("vkGetQueryPoolResults", vkGetQueryPoolResults(device, queries, 0, 1, 8, &value, 8, 0));
    if (first) TRY("vkAllocateMemory", vkAllocateMemory(device, &allocation, nullptr, &memory));
  }
}

static void onManyThreads() {
  Rig rig;
  VkEvent go = rig.event("go");
  VkCommandBuffer commands = rig.begin("frame");
  rig.waitFor(commands, go);
  rig.dispatchAmongOthers(commands, kLose);
  CHECK(vkEndCommandBuffer(commands));
  VkFence done = rig.fence("done");
  rig.submit(commands, done);
  std::vector<std::jthread> threads;
  for (int i = 0; i < 8; i++) {
    threads.emplace_back([&] {
      SHOW(vkWaitForFences, rig.device, 1, &done, VK_TRUE, UINT64_MAX);
      // Whichever thread is first may end the process, so the capture has to exist for all of them.
      if (FILE* events = std::fopen(std::getenv("CDL_EVENTS_FILE"), "r")) {
        char text[4096] = "";
        const std::string_view all(text, std::fread(text, 1, sizeof text, events));
        std::puts(all.find("\"capture\"") == all.npos ? "nothing is saved yet" : "the capture is there");
        std::fclose(events);
      }
    });
  }
  sleepMs(50);
  CHECK(vkSetEvent(rig.device, go));
}

// As a frame loop would: the earlier results are taken for success, and only the last call tells.
static void late() {
  Rig rig;
  VkSemaphore timeline = rig.timelineSemaphore("progress");
  VkCommandBuffer next = rig.oneDispatch(kGraphics, "next", 9), commands = rig.begin("frame");
  rig.dispatchAmongOthers(commands, chosenCue(), 0xbad000);
  CHECK(vkEndCommandBuffer(commands));
  VkFence done = rig.fence("done");
  CHECK(rig.send(rig.queue, {{.buffers = {commands}, .signals = {{timeline, 1}}}}, done));
  uint64_t value;
  if (flag("--counter")) SHOW(vkGetSemaphoreCounterValue, rig.device, timeline, &value);
  if (flag("--fence")) SHOW(vkWaitForFences, rig.device, 1, &done, VK_TRUE, UINT64_MAX);
  if (flag("--resubmit")) next = commands;
  if (flag("--recycle")) {
    CHECK(vkResetFences(rig.device, 1, &done));
    rig.beginAgain(next = commands);
    rig.dispatch(next, 9);
    CHECK(vkEndCommandBuffer(next));
  }
  show("vkQueueSubmit", rig.send(rig.queue, {{.buffers = {next}}}));
}

static void afterAHang() {
  Rig rig;
  VkPipeline pipeline = rig.shade();
  VkCommandBuffer commands = rig.begin("frame");
  rig.beginRendering(commands);
  vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
  for (uint32_t vertices : {3u, kGuilty, 6u})
    vkCmdDraw(commands, vertices, 1, 0, vertices == kGuilty ? kHang : kQuick);
  vkCmdEndRendering(commands);
  CHECK(vkEndCommandBuffer(commands));
  VkFence done = rig.fence("done");
  rig.submit(commands, done);
  waitForEnter();
  DEVICE_FUNCTION(rig.device, vkResetGpuSIM)(rig.device);
  rig.await(done);
}

static void andRecovers() {
  for (uint32_t attempt = 1; attempt <= 2; attempt++) {
    Rig rig;
    VkCommandBuffer commands = rig.begin("frame");
    rig.dispatch(commands, attempt, kLose);
    rig.run(commands);
  }
}

int main(int argc, char** argv) {
  return runScenario(argc, argv,
                     {{"calls", "through the --call, then through every other", throughEveryCall},
                      {"threads", "on eight threads at once", onManyThreads},
                      {"late", "after a --fence or --counter said that all was well", late},
                      {"after-hang", "a hang ends in a reset when a line is entered", afterAHang},
                      {"recover", "twice, with a new instance and device in between", andRecovers}});
}
