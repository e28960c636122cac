version: 1.4.341
startTime: 2026-01-02 03:04:05
timeSinceStart: 00:00:12.115
Instance:
  handle: 0x0000000000000100[]
Device:
  handle: 0x0000000000000200[]
  deviceName: Sample GPU
  Queues:
    - handle: 0x0000000000000300[main queue]
      queueFamilyIndex: 0
      index: 0
      completedSeq: 0
      submittedSeq: 3
      IncompleteSubmits:
        - type: vkQueueSubmit
          startSeq: 1
          endSeq: 3
          SubmitInfos:
            - startSeq: 1
              endSeq: 3
              state: INCOMPLETE
              CommandBuffers:
                - 0x0000000000000400[frame] INCOMPLETE 2
  CommandBuffers:
    - state: INCOMPLETE
      handle: 0x0000000000000400[frame]
      queue: 0x0000000000000300[main queue]
      queueSeq: 2
      level: Primary
      lastStartedCommand: 3
      lastCompletedCommand: 2
      Commands:
        - id: 2
          name: vkCmdBindPipeline
          state: COMPLETED
          parameters:
            pipelineBindPoint: VK_PIPELINE_BIND_POINT_COMPUTE
            pipeline: 0x0000000000000500[blur]
        - id: 3
          name: vkCmdDispatch
          state: INCOMPLETE
          parameters:
            groupCountX: 64
            groupCountY: 1
            groupCountZ: 1
          internalState:
            pipeline: {}
