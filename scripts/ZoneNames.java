import java.time.*;
import java.time.format.*;
import java.time.temporal.TemporalQueries;
import java.util.*;

/** Prints each zone's names, in standard time and then in summer time, and the zone that each name is read as. */
public class ZoneNames {
  static DateTimeFormatter formatter(String pattern) {
    return new DateTimeFormatterBuilder().parseCaseInsensitive().appendPattern(pattern).toFormatter(Locale.US);
  }

  public static void main(String[] arguments) {
    var formatters = List.of(formatter("z"), formatter("zzzz"));
    for (var id : new TreeSet<>(ZoneId.getAvailableZoneIds())) {
      var zone = ZoneId.of(id);
      var bySeason = new TreeMap<Boolean, ZonedDateTime>();
      for (var time = ZonedDateTime.of(1970, 1, 15, 0, 0, 0, 0, zone); time.getYear() < 2040; time = time.plusMonths(1))
        bySeason.put(zone.getRules().isDaylightSavings(time.toInstant()), time);
      var names = new ArrayList<String>();
      for (var time : bySeason.values())
        for (var formatter : formatters) {
          var name = formatter.format(time);
          names.add(name);
          try {
            System.out.println("read\t" + name + "\t" + formatter.parse(name, TemporalQueries.zoneId()));
          } catch (DateTimeParseException unread) {
            // Java cannot read every name that it prints.
          }
        }
      System.out.println("printed\t" + id + "\t" + String.join("|", names));
    }
  }
}
