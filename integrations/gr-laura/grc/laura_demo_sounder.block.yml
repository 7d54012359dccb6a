id: laura_demo_sounder
label: Sounder
category: '[LAURA]/Demo'
flags: [python]

inputs:
- {domain: message, id: frame}

outputs:
- {domain: message, id: out}

templates:
  imports: from gr_laura import demo
  make: demo.Sounder()

documentation: |-
  Sends the pilots of the simulated source and relays at the start of each frame.

file_format: 1
