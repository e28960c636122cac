// One guilty command, in the places that try the progress markers.
#include "rig.h"

using namespace sim;

static void amongDozens() {
  Rig rig;
  VkCommandBuffer commands = rig.begin("frame");
  rig.blur.bind(commands);
  rig.beginLabel(commands, "post-processing");
  for (long i = number("--before", 24); i > 0; i--) vkCmdDispatch(commands, 1, 1, kQuick);
  rig.beginLabel(commands, "bloom");
  vkCmdDispatch(commands, kGuilty, 1, chosenCue());
  rig.endLabel(commands);
  for (uint32_t groups = 2; groups < 12; groups++) {
    vkCmdDispatch(commands, groups, 1, kQuick);
    if (groups == 3) barrier(commands);
  }
  rig.endLabel(commands);
  rig.run(commands);
}

static void drawFive(VkCommandBuffer commands, VkPipeline pipeline, uint32_t first, Cue third) {
  vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
  for (uint32_t i = 0; i < 5; i++) {
    const bool guilty = i == 2 && third != kQuick;
    vkCmdDraw(commands, guilty ? kGuilty : first + i, 1, 0, guilty ? third : kQuick);
  }
}

// Three passes, whose draws have 10 to 14, 20 to 24 and 30 to 34 vertices. Number 22 is the guilty one.
static void inAPass() {
  Rig rig;
  VkRenderPass pass = flag("--classic") ? rig.renderPass() : VK_NULL_HANDLE;
  VkPipeline pipeline = rig.shade(pass);
  VkCommandBuffer commands = rig.begin("frame");
  for (uint32_t first : {10, 20, 30}) {
    pass ? rig.beginRenderPass(commands, pass, VK_SUBPASS_CONTENTS_INLINE) : rig.beginRendering(commands);
    drawFive(commands, pipeline, first, first == 20 ? chosenCue() : kQuick);
    pass ? vkCmdEndRenderPass(commands) : vkCmdEndRendering(commands);
  }
  rig.run(commands);
}

static void inASecondary() {
  Rig rig;
  VkCommandBufferInheritanceInfo inheritance{.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO};
  const bool draws = flag("--draws");
  if (draws) inheritance.renderPass = rig.renderPass();
  std::vector<VkCommandBuffer> workers;
  for (const char* text : {"worker 0", "worker 1", "worker 2"}) {
    const Cue cue = workers.size() == 1 ? chosenCue() : kQuick;
    VkCommandBuffer worker =
        rig.beginSecondary(text, draws ? VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT : 0, &inheritance);
    draws ? drawFive(worker, rig.shade(inheritance.renderPass), 10, cue)
          : rig.dispatchAmongOthers(worker, cue);
    CHECK(vkEndCommandBuffer(worker));
    workers.push_back(worker);
  }
  VkCommandBuffer commands = rig.begin("frame");
  if (draws)
    rig.beginRenderPass(commands, inheritance.renderPass, VK_SUBPASS_CONTENTS_SECONDARY_COMMAND_BUFFERS);
  vkCmdExecuteCommands(commands, 3, workers.data());
  if (draws) vkCmdEndRenderPass(commands);
  rig.run(commands);
}

// A finished command buffer whose second dispatch takes its cue from the third word of `groups`.
static VkCommandBuffer recordReusable(Rig& rig, const Buffer& groups, VkCommandBufferUsageFlags flags) {
  groups.words[2] = kQuick;
  VkCommandBuffer commands =
      flag("--secondary") ? rig.beginSecondary("reused", flags) : rig.begin("reused", flags);
  rig.dispatch(commands, 1);
  barrier(commands);
  vkCmdDispatchIndirect(commands, groups.handle, 0);
  barrier(commands);
  rig.dispatch(commands, 3);
  CHECK(vkEndCommandBuffer(commands));
  if (!flag("--secondary")) return commands;
  VkCommandBuffer primary = rig.begin("caller", flags);
  vkCmdExecuteCommands(primary, 1, &commands);
  CHECK(vkEndCommandBuffer(primary));
  return primary;
}

static void onALaterSubmission() {
  Rig rig;
  const Buffer groups = rig.buffer("groups", 12);
  VkCommandBuffer commands = recordReusable(rig, groups, 0);
  for (int frame = 0; frame < 3; frame++) rig.submitAndWait(commands);
  groups.words[2] = chosenCue();
  VkFence done = rig.fence("done");
  rig.submit(commands, done);
  rig.await(done);
}

static void behindTheGuilty() {
  Rig rig;
  VkCommandBuffer reused = recordReusable(rig, rig.buffer("groups", 12), 0);
  rig.submitAndWait(reused);
  VkFence done = rig.fence("done");
  rig.send(rig.queue, {{.buffers = {rig.oneDispatch(kGraphics, "guilty", kGuilty, chosenCue()), reused}}},
           done);
  rig.await(done);
}

static void inTheSecondOfThreeRuns() {
  Rig rig;
  const Buffer groups = rig.buffer("groups", 12);
  VkCommandBuffer reused = recordReusable(rig, groups, VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT);
  VkCommandBuffer spoil = rig.begin("spoil");
  vkCmdFillBuffer(spoil, groups.handle, 8, 4, chosenCue());
  barrier(spoil);
  CHECK(vkEndCommandBuffer(spoil));
  VkFence done = rig.fence("done");
  rig.send(rig.queue, {{.buffers = {reused, spoil, reused, reused}}}, done);
  rig.await(done);
}

static void onOneQueueOfSeveral() {
  Rig rig;
  VkCommandBuffer stuck = rig.beginIn(rig.poolOf(kCompute), "stuck");
  rig.dispatchAmongOthers(stuck, chosenCue());
  CHECK(vkEndCommandBuffer(stuck));
  rig.send(rig.queueOf(kCompute, 0, "lighting"), {{.buffers = {rig.oneDispatch(kCompute, "fine", 7)}}});
  rig.submitAndWait(rig.oneDispatch(kGraphics, "also fine", 8));
  CHECK(vkDeviceWaitIdle(rig.device));
  VkFence done = rig.fence("done");
  rig.send(rig.queueOf(kCompute, 1, "physics"), {{.buffers = {stuck}}}, done);
  rig.await(done);
}

static void whileAnotherQueueAdvances() {
  Rig rig;
  rig.send(rig.queueOf(kCompute, 1, "physics"),
           {{.buffers = {rig.oneDispatch(kCompute, "stuck", kGuilty, kHang)}}});
  VkCommandBuffer frame = rig.oneDispatch(kGraphics, "frame", 1);
  for (;; sleepMs(10)) rig.submitAndWait(frame);
}

template <class Data>
static void showCheckpoints(const char* form, void (*query)(VkQueue, uint32_t*, Data*), VkQueue queue,
                            VkStructureType type) {
  uint32_t count = 0;
  query(queue, &count, nullptr);
  std::vector<Data> all(count, {type});
  query(queue, &count, all.data());
  all.resize(count);
  for (const Data& data : all) {
    std::printf("%s: stage %#x reached %p\n", form, uint32_t(data.stage), data.pCheckpointMarker);
  }
}

// The markers point at nothing, so following one would crash.
static void withOwnCheckpoints() {
  Rig rig{"VK_NV_device_diagnostic_checkpoints", "VK_KHR_synchronization2"};
  const auto checkpoint = DEVICE_FUNCTION(rig.device, vkCmdSetCheckpointNV);
  VkCommandBuffer earlier = rig.begin("earlier");
  checkpoint(earlier, reinterpret_cast<void*>(0xe0));
  rig.finish(earlier);

  VkCommandBuffer commands = rig.begin("frame");
  // Between draws no barrier can hold back the top of the pipeline.
  const bool draws = flag("--draws");
  vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, rig.shade());
  const auto work = [&](uint32_t size, Cue cue) {
    draws ? vkCmdDraw(commands, size, 1, 0, cue) : rig.dispatch(commands, size, cue);
  };
  if (draws) rig.beginRendering(commands);
  for (uintptr_t i = 1; i <= 4; i++) {
    if (!flag("--only-earlier")) checkpoint(commands, reinterpret_cast<void*>(0xfedc'0000'0000'0000 + i));
    work(1, kQuick);
    work(i == 3 ? kGuilty : 2, i == 3 ? kLose : kQuick);
  }
  if (draws) vkCmdEndRendering(commands);
  barrier(commands);
  rig.run(commands);
  showCheckpoints("first form", DEVICE_FUNCTION(rig.device, vkGetQueueCheckpointDataNV), rig.queue,
                  VK_STRUCTURE_TYPE_CHECKPOINT_DATA_NV);
  showCheckpoints("second form", DEVICE_FUNCTION(rig.device, vkGetQueueCheckpointData2NV), rig.queue,
                  VK_STRUCTURE_TYPE_CHECKPOINT_DATA_2_NV);
  showCheckpoints("unused queue", DEVICE_FUNCTION(rig.device, vkGetQueueCheckpointDataNV),
                  rig.queueOf(kCompute, 0, "unused"), VK_STRUCTURE_TYPE_CHECKPOINT_DATA_NV);
}

int main(int argc, char** argv) {
  return runScenario(
      argc, argv,
      {{"dispatch", "among dozens, or after --before others", amongDozens},
       {"draw", "in the second of three passes, --classic or dynamic", inAPass},
       {"secondary", "in the second of three, with dispatches or --draws", inASecondary},
       {"resubmitted", "in a buffer, or a --secondary, that first ran well", onALaterSubmission},
       {"behind", "ahead of a buffer that once ran well", behindTheGuilty},
       {"simultaneous", "in the second of three runs of one buffer", inTheSecondOfThreeRuns},
       {"queues", "on one of several queues", onOneQueueOfSeveral},
       {"busy-neighbour", "on a queue beside one that goes on working", whileAnotherQueueAdvances},
       {"checkpoints", "between the program's own checkpoints", withOwnCheckpoints}});
}
