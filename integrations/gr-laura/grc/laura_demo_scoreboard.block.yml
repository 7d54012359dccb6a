id: laura_demo_scoreboard
label: Scoreboard
category: '[LAURA]/Demo'
flags: [python, throttle]  # It lets one frame run at a time.

parameters:
- {id: frames, label: Frames, dtype: int, default: '400'}

inputs:
- {domain: message, id: decoded}

outputs:
- {domain: message, id: frame}
- {domain: message, id: ack}

templates:
  imports: from gr_laura import demo
  make: demo.Scoreboard(${frames})

documentation: |-
  Compares decoded bits with those sent, acknowledges, and starts the next frame. After the last it ends the flowgraph.

file_format: 1
