// Command buffers that are reset or freed: too early, or just as early as is legal.
#include "rig.h"

using namespace sim;

static void dispose(Rig& rig, VkCommandPool pool, VkCommandBuffer commands) {
  if (chose("--by", "reset")) CHECK(vkResetCommandBuffer(commands, 0));
  if (chose("--by", "reset-pool")) CHECK(vkResetCommandPool(rig.device, pool, 0));
  if (chose("--by", "free")) vkFreeCommandBuffers(rig.device, pool, 1, &commands);
  if (chose("--by", "destroy-pool")) rig.destroy(pool);
  if (chose("--by", "begin")) {
    rig.beginAgain(commands);
    for (int i = 0; i < 20; i++) rig.dispatch(commands, 777);
    CHECK(vkEndCommandBuffer(commands));
  }
}

static void tooEarly() {
  Rig rig;
  const bool secondary = flag("--secondary");
  VkCommandBuffer primary = rig.begin("caller");
  rig.pool = rig.poolOf(kGraphics, VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT);
  VkCommandBuffer commands = secondary ? rig.beginSecondary("in use") : rig.begin("in use");
  rig.dispatchAmongOthers(commands, kHang);
  CHECK(vkEndCommandBuffer(commands));
  if (secondary) vkCmdExecuteCommands(primary, 1, &commands);
  CHECK(vkEndCommandBuffer(primary));
  VkFence done = rig.fence("done");
  rig.submit(secondary ? primary : commands, done);
  dispose(rig, rig.pool, commands);
  rig.await(done);
}

// The buffer shares a submission with one that hangs, so the submission never ends.
static void justInTime() {
  Rig rig;
  VkCommandPool pool = rig.poolOf(kGraphics, VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT);
  VkCommandBuffer finished = rig.beginIn(pool, "finished");
  rig.dispatch(finished, 1);
  CHECK(vkEndCommandBuffer(finished));
  VkCommandBuffer stuck = rig.oneDispatch(kGraphics, "stuck", kGuilty, kHang);
  const bool relayed = chose("--learn", "other-queue");
  const Point point =
      relayed ? Point{rig.binarySemaphore("finished")} : Point{rig.timelineSemaphore("finished"), 1};
  VkFence done = rig.fence("done"), relay = rig.fence("relay");
  CHECK(rig.send(rig.queue, {{{}, {finished}, {point}}, {{}, {stuck}}}, done));

  uint64_t value = 0;
  while (chose("--learn", "counter") && value < 1)
    CHECK(vkGetSemaphoreCounterValue(rig.device, point.semaphore, &value));
  if (chose("--learn", "wait")) CHECK(rig.waitFor(point));
  if (relayed) {
    CHECK(rig.send(rig.queueOf(kTransfer, 0, "relay"), {{{point}}}, relay));
    CHECK(vkWaitForFences(rig.device, 1, &relay, VK_TRUE, UINT64_MAX));
  }
  dispose(rig, pool, finished);
  rig.await(done);
}

// Re-records one buffer after each way of learning that its submission is over; the last recording hangs.
static void afterEveryKindOfWait() {
  Rig rig;
  VkCommandBuffer commands = rig.commandBuffer("recycled");
  VkSemaphore timeline = rig.timelineSemaphore("frames");
  VkFence fence = rig.fence("done");
  for (uint64_t frame = 1; frame <= 7; frame++) {
    rig.beginAgain(commands);
    rig.dispatch(commands, frame == 7 ? kGuilty : 1, frame == 7 ? kHang : kQuick);
    CHECK(vkEndCommandBuffer(commands));
    CHECK(rig.send(rig.queue, {{{}, {commands}, {{timeline, frame}}}}, frame == 1 ? fence : VK_NULL_HANDLE));
    uint64_t value = 0;
    while (frame == 1 && vkGetFenceStatus(rig.device, fence) != VK_SUCCESS) continue;
    while (frame == 2 && value < frame) CHECK(vkGetSemaphoreCounterValue(rig.device, timeline, &value));
    if (frame == 3) CHECK(rig.waitFor({timeline, frame}));
    if (frame == 4) CHECK(vkQueueWaitIdle(rig.queue));
    if (frame == 5) CHECK(vkDeviceWaitIdle(rig.device));
    if (frame < 6) continue;
    CHECK(vkResetFences(rig.device, 1, &fence));
    CHECK(vkQueueSubmit(rig.queue, 0, nullptr, fence));
    rig.await(fence);
  }
}

// "level" is opened by a buffer that is freed, and closed after the guilty dispatch. "loading" is closed
// before it.
static void underLabelsOfAFreedBuffer() {
  Rig rig;
  rig.beginLabel(rig.queue, "frame 7");
  VkCommandBuffer opener = rig.begin("opener");
  rig.beginLabel(opener, "level");
  rig.beginLabel(opener, "loading");
  rig.dispatch(opener, 1);
  rig.finish(opener);
  vkFreeCommandBuffers(rig.device, rig.pool, 1, &opener);

  VkCommandBuffer middle = rig.begin("middle");
  rig.endLabel(middle);
  rig.beginLabel(middle, "playing");
  rig.finish(middle);
  vkFreeCommandBuffers(rig.device, rig.pool, 1, &middle);

  VkCommandBuffer closer = rig.begin("closer");
  rig.beginLabel(closer, "bloom");
  rig.dispatch(closer, kGuilty, kHang);
  for (int i = 0; i < 3; i++) rig.endLabel(closer);
  rig.run(closer);
}

int main(int argc, char** argv) {
  return runScenario(argc, argv,
                     {{"too-early", "a hung buffer or --secondary is disposed of --by some call", tooEarly},
                      {"just-in-time", "a finished one is, which the program did --learn", justInTime},
                      {"recycled", "one buffer is reused after every kind of wait", afterEveryKindOfWait},
                      {"labels", "regions outlive the buffers that opened them", underLabelsOfAFreedBuffer}});
}
