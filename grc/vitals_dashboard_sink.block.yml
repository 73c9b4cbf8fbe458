id: vitals_dashboard_sink
label: QT GUI Vitals Dashboard
category: '[Vitals]'
flags: [python]

parameters:
-   id: gui_hint
    label: GUI Hint
    dtype: gui_hint
    hide: part

inputs:
-   domain: message
    id: records
    optional: false

templates:
    imports: from gnuradio import vitals
    make: |-
        <% win = 'self.%s.widget' % id %>\
        vitals.dashboard_sink()
        ${gui_hint() % win}

documentation: |-
    Shows each person's state, rates, waveforms and trends, and what helps to aim the antennas. A missing rate is a dash with its reason. For research; not a medical device.

    Input: the records of one radar or camera block. Turn on that block's Waveforms, or there are only rates and trends.

    Output: a widget. The flowgraph's Generate Options must be QT GUI.

    Parameters:
        GUI Hint: where it goes in the window, as row, column, row span, column span; or tab@index.

file_format: 1
