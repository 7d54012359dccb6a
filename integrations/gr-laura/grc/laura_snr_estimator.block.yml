id: laura_snr_estimator
label: LAURA SNR Estimator
category: '[LAURA]'
flags: [python]

parameters:
- {id: pilots, label: Pilots, dtype: complex_vector, hide: part}
- {id: quiet_samples, label: Quiet Samples, dtype: int, default: '0'}
- {id: link, label: Link, dtype: string, default: '', hide: "${ 'none' if link else 'part' }"}

inputs:
- {domain: message, id: pilots}

outputs:
- {domain: message, id: measurement}

asserts:
- ${ len(pilots) >= 2 }
- ${ quiet_samples >= 0 }

templates:
  imports: import gr_laura
  make: gr_laura.SnrEstimator(${pilots}, ${quiet_samples}, ${link})

documentation: |-
  Measures a link's SNR from a PDU of received pilots, for the LAURA Decider.

  Pilots: the N known symbols, at a mean power of 1.
  Quiet Samples: how many samples of noise alone follow them in the PDU.
  Link: sd, sr0, rd0, rr0_1 and so on. If empty, it is the "link" of each PDU's metadata.

  The metadata needs the integer "frame". Give the Decider the setting
  "estimation": {"pilots": N, "noise_samples": N - 1 + Quiet Samples}.

  Do not use GNU Radio's MPSK SNR probes instead. They can read several dB low, and a low reading leaks.

file_format: 1
