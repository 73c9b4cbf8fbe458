// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/vitals/api.h>

#include <complex>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace gr::vitals::kernel {

enum class command_style {
    vitals, //!< {"freq": Hz}
    soapy,  //!< {"freq": Hz}; gr-soapy rejects keys that it does not know.
    uhd,    //!< {"freq": Hz, "tag": true}; the second key asks gr-uhd for its tags.
    none,   //!< No commands: the radio sweeps by itself.
};

struct sfcw_settings {
    double samp_rate = 1e6;
    double start_hz = 2e9;
    double step_hz = 20e6;
    int n_steps = 50;
    double dwell_s = 1e-4;  //!< Averaged at each step.
    double settle_s = 1e-4; //!< Dropped before that.
    double if_freq = 0.0;
    bool reference = false;
    command_style style = command_style::vitals;
    double min_hz = 0.0; //!< What the radio can tune.
    double max_hz = 1e12;
    double timeout_s = 1.0; //!< A command with no answer is repeated after this.
};

struct sfcw_sweep {
    double t;          //!< Seconds from the first sample to the middle of the sweep.
    std::string fault; //!< Empty, or why every step is NaN.
    std::vector<std::complex<float>> steps;
};

class dwell;

/*! Steps a radio through a frequency plan, and gives one complex value per step
 * (Foroughian 2021, 2.4.1).
 *
 * Tuning is asynchronous, so a step starts only when tuned() says so. Samples outside a
 * step are dropped, and there need be none. The result is the same however the input is
 * split. set_time(), tuned() and interrupt() speak of the next sample, in that order.
 */
class VITALS_API sfcw_stepper
{
public:
    //! \throws std::invalid_argument naming the parameter and its range
    explicit sfcw_stepper(const sfcw_settings& settings);
    sfcw_stepper(sfcw_stepper&&) noexcept;
    ~sfcw_stepper();

    //! The radio is at this frequency, which may be 100 ppm off the plan's.
    void tuned(double freq_hz);
    //! The radio's clock. Without it, time is the count of samples.
    void set_time(double whole_s, double fraction_s);
    //! Samples are lost or spoilt, which breaks the sweep.
    void interrupt(const std::string& reason);
    //! reference is needed if the settings say so, and otherwise ignored.
    void process(const std::complex<float>* in,
                 const std::complex<float>* reference,
                 std::size_t n);
    //! No sample has come for timeout_s, which a count of samples cannot show.
    void time_out();

    //! The frequency to tune to now, once.
    std::optional<double> take_command();
    //! The oldest finished sweep, once.
    std::optional<sfcw_sweep> take_sweep();
    std::size_t sweeps_ready() const { return d_ready.size(); }

    std::vector<double> frequencies_hz() const;
    double resolution_m() const;
    double unambiguous_range_m() const;
    //! A quarter of the shortest wavelength per sweep, at sweep_rate().
    double unambiguous_speed_m_s() const;
    //! Over the last 16 sweeps; before there are two, the most that the plan allows.
    double sweep_rate() const;
    void reset();

private:
    bool commands() const { return d_settings.style != command_style::none; }
    double frequency_hz(int step) const;
    double now_s() const;
    void begin_step();
    void end_step();
    void next_step();
    void end_sweep();
    void command();
    void spoil(const std::string& reason);

    sfcw_settings d_settings;
    std::size_t d_settle_n;
    std::size_t d_step_n;
    std::size_t d_timeout_n;
    std::unique_ptr<dwell> d_signal;
    std::unique_ptr<dwell> d_reference;

    struct state {
        int step = 0;                   //!< Being received, or awaited.
        std::optional<std::size_t> got; //!< Its samples so far, once it has begun.
        std::size_t waited = 0;
        int repeats = 0;
        bool has_begun = false;
        bool has_news = false; //!< Samples have come since the last sweep.
        bool at_gap = false;
        std::optional<double> command_hz;
        std::string fault;
        std::optional<double> first_s;
        double step_s = 0.0;
        double last_s = 0.0;
        std::optional<double> origin_whole_s;
        double origin_fraction_s = 0.0;
        double anchor_s = 0.0;
        std::uint64_t since_anchor = 0;
        std::deque<double> recent_s;
    };
    state d_now;
    std::vector<std::complex<float>> d_steps;
    std::deque<sfcw_sweep> d_ready;
};

} // namespace gr::vitals::kernel
