//! Draws each path's delays under load, by percentile.

use crate::paths::NAMES;
use crate::stage::percentiles;
use plotters::prelude::*;
use std::error::Error;
use std::time::Duration;

/// By path. The relays are grey, and the gateways have colours that a colour-blind reader can tell apart.
const COLOURS: [RGBColor; 6] = [
    RGBColor(200, 200, 200),
    RGBColor(150, 150, 150),
    RGBColor(95, 95, 95),
    RGBColor(0, 114, 178),
    RGBColor(0, 0, 0),
    RGBColor(213, 94, 0),
];
/// In microseconds.
const SHOWN: std::ops::Range<f64> = 1.0..10_000.0;

pub struct Curves {
    /// Orders a second.
    pub rate: u32,
    /// By path, and then by turn. Each turn's are sorted.
    pub delays: [Vec<Vec<Duration>>; NAMES.len()],
}

impl Curves {
    /// The delay that this share of a turn's orders are within, in the median turn. A virtual machine now and then
    /// stops for tens of milliseconds, which would otherwise decide the tail of whichever path had the turn.
    pub fn micros(&self, path: usize, share: f64) -> f64 {
        let of_turn = |delays: &Vec<Duration>| delays[(delays.len() as f64 * share) as usize];
        percentiles(self.delays[path].iter().map(of_turn).collect())[0]
    }
}

/// The horizontal axis counts the nines of a percentile.
pub fn draw(all: &[Curves], file: &str) -> Result<(), Box<dyn Error>> {
    let (page, share) =
        (SVGBackend::new(file, (960, 420)).into_drawing_area(), |nines: f64| 1.0 - 0.1_f64.powf(nines));
    page.fill(&WHITE)?;
    for (place, (area, curves)) in page.split_evenly((1, all.len())).iter().zip(all).enumerate() {
        let mut chart = ChartBuilder::on(area)
            .caption(format!("{},000 orders a second", curves.rate / 1000), ("sans-serif", 20))
            .margin(16)
            .margin_right(28)
            .x_label_area_size(44)
            .y_label_area_size(60)
            .build_cartesian_2d(0.0..3.0, SHOWN.log_scale())?;
        chart
            .configure_mesh()
            .light_line_style(WHITE)
            .label_style(("sans-serif", 15))
            .x_labels(4)
            .x_label_formatter(&|&nines| format!("{}%", (1000.0 * share(nines)).round() / 10.0))
            .y_label_formatter(&|micros| format!("{micros:.0}"))
            .x_desc("Share of orders")
            .y_desc("From due to the exchange, µs")
            .draw()?;
        for (path, (name, colour)) in NAMES.iter().zip(COLOURS).enumerate() {
            let point = |nines: f64| (nines, curves.micros(path, share(nines)).clamp(SHOWN.start, SHOWN.end));
            let (points, style) =
                ((0..=60).map(|step| point(f64::from(step) / 20.0)), colour.stroke_width(2));
            chart
                .draw_series(LineSeries::new(points, style))?
                .label(*name)
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style));
        }
        if place == 0 {
            let mut legend = chart.configure_series_labels();
            legend.position(SeriesLabelPosition::UpperLeft).label_font(("sans-serif", 15));
            legend.background_style(WHITE).draw()?;
        }
    }
    Ok(page.present()?)
}
