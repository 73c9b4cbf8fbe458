id: vitals_micro_doppler
label: Micro-Doppler
category: '[Vitals]'

parameters:
-   id: freqs_hz
    label: Frequencies (Hz)
    dtype: real_vector
    default: '[3e9 + 20e6 * step for step in range(50)]'
-   id: frame_rate_hz
    label: Frame rate (Hz)
    dtype: real
    default: '200'
-   id: n_channels
    label: Channels
    dtype: int
    default: '1'
    hide: part
-   id: max_speed_m_s
    label: Top speed (m/s)
    dtype: real
    default: '5'
-   id: n_velocities
    label: Velocities
    dtype: int
    default: '128'
-   id: out_rate
    label: Output rate (Hz)
    dtype: real
    default: '25'

inputs:
-   domain: stream
    dtype: complex
    vlen: ${ n_channels * len(freqs_hz) }

outputs:
-   domain: stream
    dtype: float
    vlen: ${ n_velocities }

asserts:
- ${ len(freqs_hz) == 1 or 4 <= len(freqs_hz) <= 4096 }
- ${ 1 <= frame_rate_hz <= (100000 if len(freqs_hz) == 1 else 10000) }
- ${ 1 <= n_channels <= 64 }
- ${ 0.01 <= max_speed_m_s <= 1000 }
- ${ 2 <= n_velocities <= 512 }
- ${ 0.01 <= out_rate <= 1000 }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.micro_doppler(
            ${freqs_hz},
            ${frame_rate_hz},
            ${n_channels},
            max_speed_m_s=${max_speed_m_s},
            n_velocities=${n_velocities},
            out_rate=${out_rate},
        )

documentation: |-
    The spectrogram of whatever moves, by velocity. Static echoes are removed.

    Input: evenly timed sweeps, at any scale: the steps of channel 0, then those of channel 1, and so on. NaN marks a lost sweep. Or a CW radar's samples behind a down-converter.

    Output: for each velocity, the level at the range where it is strongest. An echo of amplitude a gives 20 log10(a) dB. Vector k belongs to the time k / output rate, and is NaN at the very start and around a lost frame. A QT GUI Vector Sink takes it as it is, and a Time Raster Sink behind Vector to Stream, with an update period of 0.

    Parameters:
        Frequencies (Hz): of the steps, 4 to 4096 of them, in the sweep's order. For CW, the carrier alone, as in [5.8e9].
        Frame rate (Hz): sweeps a second, 1 to 10000, or CW samples a second, up to 100000.
        Channels: receive channels, 1 to 64. Their powers are averaged.
        Top speed (m/s): the velocities, positive toward the radar, go from minus this to one bin short of it. Beyond a quarter of a wavelength for each frame, the map repeats.
        Velocities: how many, 2 to 512.
        Output rate (Hz): vectors a second, 0.01 to 1000.

file_format: 1
