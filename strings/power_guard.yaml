entity:
  button:
    cancel_shutdown:
      state_attributes:
        shutdown_at:
          name: [Output goes off at, 输出关闭时间]
