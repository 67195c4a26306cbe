entity:
  button:
    mute_beeper: {name: [Mute beeper, 蜂鸣器消音]}
    unmute_beeper: {name: [Unmute beeper, 取消蜂鸣器消音]}
    test_beeper: {name: [Test beeper and lamps, 测试蜂鸣器和指示灯]}
icons:
  entity:
    button:
      mute_beeper: {default: mdi:volume-off}
      unmute_beeper: {default: mdi:volume-high}
      test_beeper: {default: mdi:alarm-light-outline}
