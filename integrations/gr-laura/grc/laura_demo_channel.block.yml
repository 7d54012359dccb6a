id: laura_demo_channel
label: Channel
category: '[LAURA]/Demo'
flags: [python]

parameters:
- {id: seed, label: Seed, dtype: int, default: '1'}
- {id: slot, label: Slot, dtype: enum, options: ['0', '1', '2'], option_labels: [Pilots, First, Second]}

inputs:
- {domain: message, id: in}

outputs:
- {domain: message, id: sr, multiplicity: 3, optional: true, hide: "${ slot != '1' }"}
- {domain: message, id: heard}

templates:
  imports: from gr_laura import demo
  make: demo.Channel(${seed}, ${slot})

documentation: |-
  Takes each burst to everyone who hears it, with Rayleigh fading and noise. The channels of a flowgraph need one seed.

file_format: 1
