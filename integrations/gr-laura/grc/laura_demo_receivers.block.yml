id: laura_demo_receivers
label: Receivers
category: '[LAURA]/Demo'
flags: [python]

inputs:
- {domain: message, id: heard}
- {domain: message, id: decision}

outputs:
- {domain: message, id: decoded}

templates:
  imports: from gr_laura import demo
  make: demo.Receivers()

documentation: |-
  The destination and every relay, each running the same decoder on all that it heard in both slots.

file_format: 1
