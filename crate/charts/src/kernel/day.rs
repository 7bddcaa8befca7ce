//! Each model's predictions through the day, over what was measured.

use crate::chart::{Chart, Labels, Readout};
use crate::csv::Csv;
use crate::frame::Frame;
use crate::holds::Holds;
use crate::scale::Ruler;
use crate::scene::{Anchor, Hit, Ink, Mark, Rect, Scene, Shape, Spot, Text};
use crate::text::number::extent;
use crate::text::typeset::text_width;
use crate::text::units::{Rounding, clock, kilometres};

const LINE_HEIGHT: f64 = 14.0;

#[derive(Clone, Debug, PartialEq)]
pub struct Series {
    pub name: String,
    pub ink: Ink,
    /// One for each of the day's hours.
    pub values: Vec<Option<f64>>,
}

/// A real reading of that day.
#[derive(Clone, Debug, PartialEq)]
pub struct Measured {
    pub hour: f64,
    pub value: f64,
    pub station: Option<String>,
    pub km: Option<f64>,
    /// Whether it is too far away to say much about the place.
    pub is_far: bool,
}

pub struct DayChart {
    pub target: String,
    /// As in `12 August 2013`.
    pub date: Option<String>,
    pub hours: Vec<f64>,
    pub chosen_hour: Option<f64>,
    /// The first two have their values written out.
    pub series: Vec<Series>,
    pub mean: Option<f64>,
    pub measured: Vec<Measured>,
    pub precision: Rounding,
}

impl DayChart {
    fn draw_axes(&self, width: f64, labels: &Labels) -> (Frame, Scene) {
        let predicted = self.series.iter().flat_map(|series| series.values.iter().flatten().copied());
        let (least, most) = extent(predicted.chain(self.mean).chain(self.measured.iter().map(|real| real.value)));
        let room = (most - least) * 0.08;
        let hours = self.hours.iter().copied().chain(self.chosen_hour);
        let (first, last) = extent(hours.chain(self.measured.iter().map(|real| real.hour)));
        let mut x = Ruler::numbers(first - 0.8, last + 0.8, 2);
        x.ticks = (0..=12)
            .map(|step| f64::from(2 * step))
            .filter(|hour| (first..=last).contains(hour))
            .map(|hour| (hour, clock(hour)))
            .collect();
        let names = self.series.iter().map(|series| text_width(&series.name) + 4.0).fold(0.0, f64::max);
        let y = Ruler::numbers(least - room, most + room, 6);
        let (frame, scene) = Frame::draw((width - names, 240.0), labels, y, |_| x.clone());
        (frame, Scene { width, ..scene })
    }

    fn draw_series(&self, index: usize, frame: &Frame, scene: &mut Scene) {
        let Series { ink, values, .. } = &self.series[index];
        let known =
            self.hours.iter().zip(values).enumerate().filter_map(|(at, (hour, value))| Some((at, *hour, (*value)?)));
        scene.marks.push(Shape::line(known.clone().map(|(_, hour, value)| frame.at(hour, value))).stroke(*ink, 2.0));
        for (at, hour, value) in known {
            let ((x, y), words) = (frame.at(hour, value), self.precision.write(value));
            scene.marks.push(Shape::Circle((x, y), 4.0).fill(*ink).stroke(Ink::SURFACE, 1.5));
            let is_chosen = self.chosen_hour == Some(hour);
            let is_roomy = frame.x(2.0) - frame.x(0.0) > text_width(&words) + 8.0 && self.series.len() < 4;
            if index > 1 || !(is_chosen || is_roomy) {
                continue;
            }
            // Where the sum and the product are close, the lower one's number goes under it.
            let other = self.series.get(1 - index).and_then(|other| other.values[at]).map(|other| frame.y(other));
            let is_under = other.is_some_and(|other| y - other < 26.0 && (y > other || (y == other && index == 1)));
            // It clears a real reading's ring.
            let rings = self.measured.iter().filter(|real| real.hour == hour).map(|real| frame.y(real.value));
            let top = rings.filter(|ring| (y - 26.0..y).contains(ring)).fold(y, f64::min);
            let at = (scene.keep_inside(x, &words), if is_under { y + 18.0 } else { top - 10.0 });
            let text = Text::new(words, at, Anchor::Middle).haloed();
            scene.notes.push(if is_chosen { text.bold().ink(Ink::TEXT) } else { text.muted() });
        }
    }

    /// Names each line at its end, moved down where it would cover another name.
    fn draw_names(&self, frame: &Frame, scene: &mut Scene) {
        let end = |series: &Series| {
            Some((frame.y(*series.values.iter().flatten().last()?), series.name.clone(), Some(series.ink)))
        };
        let mut names: Vec<_> = self
            .series
            .iter()
            .filter_map(end)
            .chain(self.mean.map(|mean| (frame.y(mean), "Mean".to_owned(), None)))
            .collect();
        names.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut free = 0.0;
        for (index, (y, name, ink)) in names.iter().enumerate() {
            let lowest = frame.area.bottom - LINE_HEIGHT * (names.len() - 1 - index) as f64;
            let y = y.max(free).min(lowest);
            free = y + LINE_HEIGHT;
            let text = Text::new(name, (frame.area.right + 4.0, y + 4.0), Anchor::Start);
            scene.notes.push(if ink.is_some() { text.bold().ink(Ink::TEXT) } else { text.muted() });
            let last = frame.at(self.hours.last().copied().unwrap_or(0.0), 0.0).0;
            let leader = Shape::line([(last + 5.0, names[index].0), (frame.area.right + 1.0, y)]);
            scene.marks.extend(ink.map(|ink| leader.stroke(ink, 1.0)));
        }
    }

    fn draw_measured(&self, frame: &Frame, scene: &mut Scene) {
        for real in &self.measured {
            let anchor = frame.at(real.hour, real.value);
            let (radius, ink) = if real.is_far { (3.0, Ink::LINE_STRONG) } else { (5.5, Ink::TEXT) };
            scene.marks.push(Shape::Circle(anchor, radius).stroke(ink, 1.3));
            let hit = Hit::Label(Rect::at(anchor).inset(-8.0));
            scene.spots.push(Spot { hit, anchor, outline: Shape::Circle(anchor, 7.0), is_pickable: false });
        }
        let Some(nearest) = self.measured.iter().min_by(|a, b| a.km.unwrap_or(0.0).total_cmp(&b.km.unwrap_or(0.0)))
        else {
            return;
        };
        let away = nearest.km.map(|km| format!(" {} away", kilometres(km))).unwrap_or_default();
        let words = format!("{} measured{away}", self.precision.write(nearest.value));
        let (x, y) = frame.at(nearest.hour, nearest.value);
        let half = text_width(&words) / 2.0;
        let centre = scene.keep_inside(x.min(frame.area.right - half).max(frame.area.left + half), &words);
        let label_at = |baseline| Text::new(words.clone(), (centre, baseline), Anchor::Middle);
        let dots = self.series.iter().flat_map(|series| self.hours.iter().zip(&series.values));
        let dots = dots.filter_map(|(hour, value)| Some(frame.at(*hour, (*value)?)));
        let rings = self.measured.iter().map(|real| frame.at(real.hour, real.value));
        let taken: Vec<Rect> =
            dots.chain(rings).map(|at| Rect::at(at).inset(-6.0)).chain(scene.texts().map(Text::bounds)).collect();
        let covered = |baseline: &f64| {
            let bounds = label_at(*baseline).bounds();
            taken.iter().filter(|other| other.overlaps(&bounds)).count()
        };
        // Under and over the ring by turns, ever further from it.
        let baselines = (0..30).map(|step| f64::from(6 * step)).flat_map(|far| [y + 27.0 + far, y - 22.0 - far]);
        let baselines =
            baselines.filter(|baseline| (frame.area.top + 10.0..frame.area.bottom - 6.0).contains(baseline));
        let baseline = baselines.min_by_key(covered).unwrap_or(y - 22.0);
        let (start, end) = if baseline > y { (y + 6.0, baseline - 13.0) } else { (y - 6.0, baseline + 4.0) };
        scene.notes.push(Mark::rule((x, start), (x, end), Ink::TEXT_SOFT));
        scene.notes.push(label_at(baseline).haloed().ink(Ink::TEXT));
    }

    /// The least and greatest value of a series that has any.
    fn range(&self, index: usize) -> Option<(f64, f64)> {
        let values = &self.series.get(index)?.values;
        values.iter().any(Option::is_some).then(|| extent(values.iter().flatten().copied()))
    }

    fn values_at(&self, at: usize) -> String {
        let words =
            |series: &Series| Some(format!("{} {}", series.name, self.precision.write((*series.values.get(at)?)?)));
        let words: Vec<String> = self.series.iter().filter_map(words).collect();
        if words.is_empty() { "No prediction".to_owned() } else { words.join(", ") }
    }
}

impl Chart for DayChart {
    fn labels(&self) -> Labels {
        let x = self.date.as_ref().map_or_else(|| "Hour".to_owned(), |date| format!("Hour on {date}"));
        Labels { title: "The day’s curve".to_owned(), x: Some(x), y: Some(format!("Predicted {}", self.target)) }
    }

    fn finding(&self) -> String {
        let span = |(least, most)| format!("{} to {}", self.precision.write(least), self.precision.write(most));
        let name = |index: usize| self.series[index].name.to_lowercase();
        match (self.range(0), self.range(1)) {
            (Some(first), Some(second)) => {
                format!("The {} runs from {}, and the {} from {}.", name(0), span(first), name(1), span(second))
            }
            (Some(only), None) => format!("The {} runs from {}.", name(0), span(only)),
            (None, _) => "No hour of this day has a prediction.".to_owned(),
        }
    }

    fn description(&self) -> String {
        let hours =
            self.hours.iter().enumerate().map(|(at, hour)| format!(" {}: {}.", clock(*hour), self.values_at(at)));
        format!("Lines of predicted {} by hour.{}", self.target, hours.collect::<String>())
    }

    fn draw(&self, width: f64, labels: &Labels) -> Scene {
        let (frame, mut scene) = self.draw_axes(width, labels);
        let Rect { left, top, right, bottom } = frame.area;
        let band = |hour: f64, half: f64| Rect { left: frame.x(hour - half), top, right: frame.x(hour + half), bottom };
        scene.marks.splice(0..0, self.chosen_hour.map(|hour| Shape::Rect(band(hour, 0.8), 0.0).fill(Ink::SUNKEN)));
        let level = |mean| Mark::rule((left, frame.y(mean)), (right, frame.y(mean)), Ink::TEXT_SOFT).dashed();
        scene.marks.extend(self.mean.map(level));
        for (at, hour) in self.hours.iter().enumerate() {
            let y = self.series.first().and_then(|series| series.values[at]).map_or(bottom, |value| frame.y(value));
            let outline = Shape::Rect(band(*hour, 0.8), 2.0);
            scene.spots.push(Spot {
                hit: Hit::Within(band(*hour, 1.0)),
                outline,
                anchor: (frame.x(*hour), y),
                is_pickable: true,
            });
        }
        (0..self.series.len()).rev().for_each(|index| self.draw_series(index, &frame, &mut scene));
        self.draw_names(&frame, &mut scene);
        self.draw_measured(&frame, &mut scene);
        scene
    }

    fn readout(&self, spot: usize) -> Option<Readout> {
        if let Some(hour) = self.hours.get(spot) {
            return Some(Readout { headline: clock(*hour), detail: self.values_at(spot) });
        }
        let real = self.measured.get(spot - self.hours.len())?;
        let whence = [real.station.clone(), real.km.map(|km| format!("{} away", kilometres(km)))];
        Some(Readout {
            headline: format!("{} measured at {}", self.precision.write(real.value), clock(real.hour)),
            detail: whence.into_iter().flatten().collect::<Vec<_>>().join(", "),
        })
    }

    fn holds(&self) -> Holds {
        if self.measured.is_empty() { Holds::NoRows } else { Holds::ValuesOfRows }
    }

    fn csv(&self) -> Csv {
        let mut csv = Csv::new(["series", "time", &self.target, "station", "distance_km"]);
        for series in &self.series {
            for (hour, value) in self.hours.iter().zip(&series.values) {
                csv.push([series.name.to_lowercase(), clock(*hour), Csv::number(*value), String::new(), String::new()]);
            }
        }
        for Measured { hour, value, station, km, .. } in &self.measured {
            csv.push([
                "measured".to_owned(),
                clock(*hour),
                Csv::number(*value),
                station.clone().unwrap_or_default(),
                Csv::number(*km),
            ]);
        }
        csv
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chart(product: [Option<f64>; 3], sum: [Option<f64>; 3]) -> DayChart {
        let series = |name: &str, values: [Option<f64>; 3]| Series {
            name: name.to_owned(),
            ink: Ink::SERIES,
            values: values.into(),
        };
        DayChart {
            target: "celsius".to_owned(),
            date: None,
            hours: vec![4.0, 14.0, 24.0],
            chosen_hour: Some(14.0),
            series: vec![series("Product", product), series("Sum", sum)],
            mean: sum[2],
            measured: vec![Measured {
                hour: 0.0,
                value: -2.0,
                station: Some("Lund".to_owned()),
                km: Some(29.0),
                is_far: false,
            }],
            precision: Rounding::for_spread(9.0),
        }
    }

    #[test]
    fn the_nearest_readings_label_covers_no_other_text() {
        for tenths in 0..200 {
            let mut chart = chart([Some(9.8), Some(15.7), Some(8.7)], [Some(5.9), Some(7.7), Some(6.0)]);
            (chart.measured[0].hour, chart.measured[0].value) = (5.0, f64::from(tenths) / 10.0);
            let scene = chart.draw(750.0, &chart.labels());
            let (label, others): (Vec<_>, Vec<_>) = scene.texts().partition(|text| text.words.contains("measured"));
            assert!(!others.iter().any(|other| other.bounds().overlaps(&label[0].bounds())), "{tenths}");
        }
    }

    #[test]
    fn a_day_is_drawn_with_missing_values_ties_or_nothing_at_all() {
        let (gappy, flat) = ([None, Some(19.44), Some(13.0)], [Some(5.0); 3]);
        for chart in [chart(gappy, flat), chart(flat, flat), chart([None; 3], [None; 3])] {
            for width in [290.0, 750.0] {
                chart.draw(width, &chart.labels()).assert_sound();
            }
        }
        let chart = chart(gappy, flat);
        assert_eq!(chart.finding(), "The product runs from 13.0 to 19.4, and the sum from 5.0 to 5.0.");
        assert_eq!(chart.readout(0).unwrap().detail, "Sum 5.0");
        assert_eq!(chart.readout(3).unwrap().detail, "Lund, 29\u{a0}km away");
    }
}
