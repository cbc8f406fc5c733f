//! One way to spell a time.

use jiff::civil::{Date, DateTime, date};
use jiff::fmt::strtime::{self, BrokenDownTime};
use jiff::fmt::temporal::Pieces;
use jiff::tz::{AmbiguousOffset, Offset, TimeZone};
use jiff::{SignedDuration, Timestamp, Zoned};
use pagination_core::Error;
use pagination_core::strategy::Token;

use super::{DAY, MINUTE, Point, SECOND};
use crate::error::setup;

const MILLISECOND: Point = SECOND / 1000;
const START_OF_1970: DateTime = date(1970, 1, 1).at(0, 0, 0, 0);

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Format {
    Rfc3339,
    Date,
    Epoch,
    EpochMillis,
    Number,
    Pattern(String),
}

/// A time that was read, and the unit that it had been cut to.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Stamp {
    pub(crate) point: Point,
    pub(crate) unit: Point,
}

#[derive(Debug, PartialEq)]
pub(super) enum Unreadable {
    NoZone,
    Other,
}

impl Format {
    pub(super) fn named(name: &str) -> Result<Self, Error> {
        let format = match name {
            "rfc3339" => Self::Rfc3339,
            "date" => Self::Date,
            "epoch" => Self::Epoch,
            "epoch-ms" => Self::EpochMillis,
            "number" => Self::Number,
            pattern => Self::Pattern(pattern.to_owned()),
        };
        // A pattern has to name at least the day.
        let day = |days: Point| format.write(days * DAY, None).map(|text| text.to_text().into_owned());
        if day(0).is_none() || [1, 31, 365].iter().any(|&days| day(days) == day(0)) {
            return Err(setup(format!("`{name}` is not a format of times")).with_help(
                "use rfc3339, date, epoch, epoch-ms, number, or a strftime pattern such as '%Y-%m-%d %H:%M:%S'",
            ));
        }
        Ok(format)
    }

    /// The least difference that a request can spell.
    pub(super) fn unit(&self) -> Point {
        match self {
            Self::Rfc3339 | Self::Epoch => SECOND,
            Self::Date => DAY,
            Self::EpochMillis => MILLISECOND,
            Self::Number => 1,
            Self::Pattern(_) => {
                let units = [MILLISECOND, SECOND, MINUTE, 60 * MINUTE];
                units.into_iter().find(|&unit| self.write(unit, None) != self.write(0, None)).unwrap_or(DAY)
            }
        }
    }

    /// Whether it spells a time of day and nothing about its zone.
    pub(super) fn lacks_a_zone(&self) -> bool {
        let Self::Pattern(pattern) = self else { return false };
        let written = self.write(0, None).map(|text| text.to_text().into_owned()).unwrap_or_default();
        self.unit() < DAY && read_pattern(pattern, &written, None) == Err(Unreadable::NoZone)
    }

    /// Spells `point`, cut to the unit. `None` if the format cannot.
    pub(super) fn write(&self, point: Point, zone: Option<&TimeZone>) -> Option<Token> {
        let cut = |unit, zone| local_time(point.checked_sub(point.rem_euclid(unit))?, zone);
        Some(match self {
            Self::Rfc3339 => format!("{}Z", cut(SECOND, None)?.to_datetime().ok()?).into(),
            Self::Date => local_time(point, zone)?.to_date().ok()?.to_string().into(),
            Self::Epoch => point.div_euclid(SECOND).into(),
            Self::EpochMillis => point.div_euclid(MILLISECOND).into(),
            Self::Number => point.into(),
            Self::Pattern(pattern) => {
                let zone = zone.filter(|_| !says_utc(pattern));
                cut(MILLISECOND, zone)?.to_string(pattern).ok()?.into()
            }
        })
    }

    pub(super) fn read(&self, text: &str, zone: Option<&TimeZone>) -> Result<Stamp, Unreadable> {
        if let Some(milliseconds) = dot_net_milliseconds(text).filter(|_| *self != Self::Number) {
            let point = read_epoch(milliseconds, MILLISECOND)?;
            return Ok(Stamp { point, unit: self.unit().min(SECOND) });
        }
        let read = match self {
            Self::Number => {
                return text.parse().map(|point| Stamp { point, unit: 1 }).or(Err(Unreadable::Other));
            }
            Self::Rfc3339 | Self::Date => return read_iso(text, zone),
            Self::Epoch => read_epoch(text, SECOND),
            Self::EpochMillis => read_epoch(text, MILLISECOND),
            Self::Pattern(pattern) if pattern == "%s" => read_epoch(text, SECOND),
            Self::Pattern(pattern) => read_pattern(pattern, text, zone),
        };
        match read {
            Ok(point) => Ok(Stamp { point, unit: self.unit() }),
            // Items often have whole timestamps where requests take less, and these can be read in only one way.
            Err(Unreadable::Other) if text.get(4..5) == Some("-") => read_iso(text, zone),
            Err(flaw) => Err(flaw),
        }
    }
}

pub(super) fn zoned(point: Point, zone: Option<&TimeZone>) -> Option<Zoned> {
    let is_in_range = (Timestamp::MIN.as_nanosecond()..=Timestamp::MAX.as_nanosecond()).contains(&point);
    let timestamp = is_in_range.then(|| Timestamp::from_nanosecond(point).ok())??;
    Some(timestamp.to_zoned(zone.cloned().unwrap_or(TimeZone::UTC)))
}

/// The date and time at `point` in `zone`, or in UTC.
///
/// jiff's instants end 26 hours before its calendar does, and databases write 9999-12-31 for "never". So here and in
/// [`at_offset`] those hours are reached by way of the calendar.
fn local_time(point: Point, zone: Option<&TimeZone>) -> Option<BrokenDownTime> {
    if let Some(time) = zoned(point, zone) {
        return Some((&time).into());
    }
    let offset = zone.map_or(Offset::UTC, |zone| zone.to_offset(Timestamp::MAX));
    let local = point.checked_add(Point::from(offset.seconds()) * SECOND)?;
    let since_1970 = SignedDuration::try_from_nanos_i128(local)?;
    let mut time = BrokenDownTime::from(START_OF_1970.checked_add(since_1970).ok()?);
    time.set_offset(Some(offset));
    Some(time)
}

fn at_offset(time: DateTime, offset: Offset) -> Point {
    time.duration_since(START_OF_1970).as_nanos() - Point::from(offset.seconds()) * SECOND
}

/// The number in `/Date(1700000000123+0100)/`. It counts from 1970 in UTC, and the offset only names the writer's zone.
fn dot_net_milliseconds(text: &str) -> Option<&str> {
    let inside = text.trim_matches(['/', '\\']).strip_prefix("Date(")?.strip_suffix(')')?;
    match inside.rfind(['+', '-']) {
        None | Some(0) => Some(inside),
        Some(sign) => inside[sign..].parse::<i16>().is_ok().then(|| &inside[..sign]),
    }
}

fn says_utc(pattern: &str) -> bool {
    ["Z", "GMT", "UTC", "+00:00", "+0000"].iter().any(|end| pattern.ends_with(end))
        && !pattern.ends_with("%Z")
}

pub(super) fn read_iso(text: &str, zone: Option<&TimeZone>) -> Result<Stamp, Unreadable> {
    if let Ok(timestamp) = text.parse::<Timestamp>() {
        return Ok(Stamp { point: timestamp.as_nanosecond(), unit: SECOND });
    }
    let pieces = Pieces::parse(text).or(Err(Unreadable::Other))?;
    match (pieces.time().map(|time| pieces.date().to_datetime(time)), pieces.to_numeric_offset()) {
        (Some(time), Some(offset)) => Ok(Stamp { point: at_offset(time, offset), unit: SECOND }),
        (Some(time), None) => Ok(Stamp { point: in_zone(time, zone)?, unit: SECOND }),
        (None, _) => Ok(Stamp { point: start_of(pieces.date(), zone)?, unit: DAY }),
    }
}

fn read_pattern(pattern: &str, text: &str, zone: Option<&TimeZone>) -> Result<Point, Unreadable> {
    let parts = strtime::parse(pattern, text).or(Err(Unreadable::Other))?;
    if let Ok(timestamp) = parts.to_timestamp() {
        return Ok(timestamp.as_nanosecond());
    }
    if let (Ok(time), Some(offset)) = (parts.to_datetime(), parts.offset()) {
        return Ok(at_offset(time, offset));
    }
    let zone = if says_utc(pattern) { Some(&TimeZone::UTC) } else { zone };
    match parts.hour() {
        Some(_) => in_zone(parts.to_datetime().or(Err(Unreadable::Other))?, zone),
        None => start_of(parts.to_date().or(Err(Unreadable::Other))?, zone),
    }
}

fn start_of(date: Date, zone: Option<&TimeZone>) -> Result<Point, Unreadable> {
    in_zone(date.into(), zone.or(Some(&TimeZone::UTC)))
}

fn in_zone(time: DateTime, zone: Option<&TimeZone>) -> Result<Point, Unreadable> {
    // A time that a change of the clocks skips or repeats is read as the clocks were before.
    let (AmbiguousOffset::Unambiguous { offset }
    | AmbiguousOffset::Gap { before: offset, .. }
    | AmbiguousOffset::Fold { before: offset, .. }) =
        zone.ok_or(Unreadable::NoZone)?.to_ambiguous_timestamp(time).offset();
    Ok(at_offset(time, offset))
}

/// Reads a decimal exactly, such as `1577836800.000200`.
fn read_epoch(text: &str, unit: Point) -> Result<Point, Unreadable> {
    let exact = || {
        let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
        let fraction = Some(fraction).filter(|digits| digits.bytes().all(|digit| digit.is_ascii_digit()))?;
        let billionths: Point =
            format!("{whole}{fraction:0<9.9}").parse().ok().filter(|_| !whole.is_empty())?;
        Some(billionths.checked_mul(unit)? / SECOND)
    };
    let with_exponent =
        || Some((text.parse::<f64>().ok().filter(|it| it.is_finite())? * unit as f64) as Point);
    // A number beyond the calendar in every zone counts in another unit.
    let calendar = at_offset(DateTime::MIN, Offset::MAX)..=at_offset(DateTime::MAX, Offset::MIN);
    exact().or_else(with_exponent).filter(|point| calendar.contains(point)).ok_or(Unreadable::Other)
}

#[cfg(test)]
mod tests {
    use super::*;

    const NEW_YEAR: Point = 1_577_836_800 * SECOND;

    #[test]
    fn each_format_reads_what_it_writes() {
        let tokyo = TimeZone::fixed(jiff::tz::offset(9));
        for (name, zone, text, unit) in [
            ("rfc3339", Some(&tokyo), "2020-01-01T00:00:00Z", SECOND),
            ("date", None, "2020-01-01", DAY),
            ("epoch", None, "1577836800", SECOND),
            ("epoch-ms", None, "1577836800000", MILLISECOND),
            ("%Y-%m-%d %H:%M", Some(&tokyo), "2020-01-01 09:00", MINUTE),
            ("%Y-%m-%dT%H:%M:%S%.3fZ", Some(&tokyo), "2020-01-01T00:00:00.000Z", MILLISECOND),
            ("%d.%m.%Y", None, "01.01.2020", DAY),
        ] {
            let format = Format::named(name).unwrap();
            assert_eq!(format.write(NEW_YEAR + unit - 1, zone).unwrap().to_text(), text, "{name}");
            assert_eq!(format.read(text, zone), Ok(Stamp { point: NEW_YEAR, unit }), "{name}");
        }
    }

    #[test]
    fn neither_a_zone_nor_a_unit_is_guessed() {
        assert_eq!(Format::Rfc3339.read("2020-01-01 10:00:00", None), Err(Unreadable::NoZone));
        assert_eq!(Format::Epoch.read("1577836800000", None), Err(Unreadable::Other));
        assert!(Format::named("%F %T").unwrap().lacks_a_zone());
        assert!(!Format::named("%F %T%z").unwrap().lacks_a_zone());
        assert!(Format::named("%H:%M").is_err() && Format::named("iso").is_err());
    }

    #[test]
    fn the_whole_calendar_is_read_and_written() {
        const LAST_SECOND: Point = 253_402_300_799 * SECOND;
        const YEAR_ONE: Point = -62_135_596_800 * SECOND;
        let west = TimeZone::fixed(jiff::tz::offset(-5));
        let hours = |count: Point| count * 60 * MINUTE;
        for (name, zone, text, point) in [
            ("rfc3339", None, "9999-12-31T23:59:59Z", LAST_SECOND),
            ("rfc3339", None, "0001-01-01T00:00:00Z", YEAR_ONE),
            ("date", None, "9999-12-31", LAST_SECOND + SECOND - DAY),
            ("date", Some(&west), "0001-01-01", YEAR_ONE + hours(5)),
            ("epoch", None, "253402300799", LAST_SECOND),
            ("epoch-ms", None, "253402300799999", LAST_SECOND + 999 * MILLISECOND),
            ("%d.%m.%Y %T", Some(&west), "31.12.9999 23:59:59", LAST_SECOND + hours(5)),
            ("%d.%m.%Y %T%z", Some(&west), "31.12.9999 23:59:59-0500", LAST_SECOND + hours(5)),
        ] {
            let format = Format::named(name).unwrap();
            assert_eq!(format.read(text, zone).map(|it| it.point), Ok(point), "{text}");
            assert_eq!(format.write(point, zone).unwrap().to_text(), text);
        }
        let read = |text| read_iso(text, Some(&west)).unwrap().point;
        assert_eq!(read("9999-12-31T23:59:59.9999999-12:00"), LAST_SECOND + hours(12) + 999_999_900);
        assert_eq!(read("9999-12-31 23:59:59"), LAST_SECOND + hours(5));
        assert!(
            Format::Rfc3339.write(Point::MAX, None).is_none()
                && Format::Date.write(Point::MIN, None).is_none()
        );
    }

    #[test]
    fn dates_of_dot_net_are_instants() {
        for format in [Format::Rfc3339, Format::EpochMillis] {
            let read = |text| format.read(text, None).ok().map(|it| it.point / MILLISECOND);
            assert_eq!(read("/Date(1700000000123)/"), Some(1_700_000_000_123));
            assert_eq!(read(r"\/Date(1700000000123+0900)\/"), Some(1_700_000_000_123));
            assert_eq!(read("/Date(-62135596800000-0500)/"), Some(-62_135_596_800_000));
            assert_eq!(read("/Date(-5)/"), Some(-5));
            assert_eq!([read("/Date()/"), read("/Date(1+x)/")], [None, None]);
        }
    }

    #[test]
    fn a_fraction_of_an_epoch_is_exact() {
        assert_eq!(Format::Epoch.read("1577836800.000200", None).unwrap().point, NEW_YEAR + 200_000);
    }
}
