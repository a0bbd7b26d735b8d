import java.util.Properties;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.StreamsBuilder;
import org.apache.kafka.streams.kstream.Consumed;

/** Sends a visit for each user, and prints whether a join with the job's lists finds that user. */
public class StreamsJoin {
  public static void main(String[] args) {
    String brokers = args[0], visits = args[1], neighbors = args[2];
    Properties settings = new Properties();
    settings.put("bootstrap.servers", brokers);
    var text = Serdes.String();
    try (var producer = new KafkaProducer<>(settings, text.serializer(), text.serializer())) {
      for (int user = 0; user < Integer.parseInt(args[3]); user++)
        producer.send(new ProducerRecord<>(visits, "user " + user, "visit"));
    }

    var builder = new StreamsBuilder();
    builder
        .stream(visits, Consumed.with(text, text))
        .leftJoin(builder.table(neighbors, Consumed.with(text, Serdes.ByteArray())), (visit, list) -> list != null)
        .foreach((user, found) -> System.out.println((found ? "found " : "missed ") + user));
    settings.put("application.id", visits);
    settings.put("state.dir", args[4]);
    settings.put("isolation.level", "read_committed");
    new KafkaStreams(builder.build(), settings).start();
  }
}
