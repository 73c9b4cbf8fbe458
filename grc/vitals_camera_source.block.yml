id: vitals_camera_source
label: Camera Source
category: '[Vitals]'
flags: [python, throttle]

parameters:
-   id: source
    label: Source
    dtype: file_open
    default: '0'
-   id: region
    label: Region
    dtype: string
    default: ''
    hide: part
-   id: other_region
    label: Other region
    dtype: string
    default: ''
    hide: part
-   id: rate
    label: Frame rate (Hz)
    dtype: real
    default: '0'
    hide: part
-   id: speed
    label: Speed
    dtype: real
    default: '1'
-   id: duration_s
    label: Duration (s)
    dtype: real
    default: '0'

inputs:
-   domain: message
    id: marker
    optional: true

outputs:
-   domain: stream
    dtype: float
    vlen: 12

asserts:
- ${ rate == 0 or 4 <= rate <= 500 }
- ${ speed >= 0 }
- ${ duration_s >= 0 }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.camera_source(
            ${source},
            ${region},
            ${other_region},
            rate=${rate} or None,
            speed=${speed},
            duration_s=${duration_s},
        )

documentation: |-
    The mean colours of skin in a video, a live camera or a CSV trace, for Camera Vital Signs. No picture leaves the block, and none is stored or sent. Video needs the camera extra. It paces itself, so it needs no Throttle.

    Input: marker takes a label, and tags the next vector with it.

    Output: 100 vectors a second, whatever the frame rate, with NaN for what is unknown. Items 0 to 2 are the skin's red, green and blue, 3 to 5 the other region's, and 6 to 8 the background's; a video's run from 0 to 255. Items 9 and 10 are the face's middle, to the right and down, in face widths. Item 11 is the frame rate in Hz, or NaN where frames are missing. A camera that sends nothing for 5 s ends the block with an error.

    Tags: the first vector has rx_rate, and rx_time if the start is known, as it is for a live camera. A video has vitals_video, which says whether it is lossy and how far apart its regions' rows are.

    Parameters:
        Source: a file, or a camera as 0 or /dev/video0.
        Region: X,Y,W,H in pixels from the top left, or all. Leave it empty to find and follow the face.
        Other region: skin that the pulse reaches later, such as a palm, for the transit time.
        Frame rate (Hz): of a trace, 4 to 500, in place of its times, which must not contradict it; 0 uses them.
        Speed: times real time at which a file is played; 0 is as fast as possible.
        Duration (s): 0 runs to the end of the file, or for ever.

file_format: 1
