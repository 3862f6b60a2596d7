import java.util.*;
import org.apache.kafka.clients.producer.*;
import org.apache.kafka.common.serialization.StringSerializer;

/** A servicer's own producers, written with Kafka's Java client. Arguments: the broker and a topic prefix. */
public class Producers {
  static String broker;

  public static void main(String[] arguments) {
    broker = arguments[0];
    for (String codec : List.of("none", "gzip", "snappy", "lz4", "zstd")) compressed(arguments[1] + codec, codec);
    interleavedTransactions(arguments[1] + "transactions");
  }

  static void compressed(String topic, String codec) {
    try (var producer = producer(Map.of("compression.type", codec, "batch.size", 500_000, "linger.ms", 1_000))) {
      for (int at = 0; at < 2_000; at++) {
        producer.send(new ProducerRecord<>(topic, "cl\u00e9-" + at, at + " ".repeat(200)));
      }
    }
  }

  /** Three transactions are open at once. Only the records named "kept" are committed. */
  static void interleavedTransactions(String topic) {
    try (var a = transactional(topic + "a"); var b = transactional(topic + "b"); var c = transactional(topic + "c")) {
      for (int round = 0; round < 2; round++) {
        send(a, topic, "aborted");
        send(b, topic, "aborted");
        send(c, topic, "kept " + round);
      }
      a.abortTransaction();
      c.commitTransaction();
      a.beginTransaction();
      send(a, topic, "kept 2");
      a.commitTransaction();
      send(b, topic, "aborted");
      b.abortTransaction();
    }
  }

  static void send(Producer<String, String> producer, String topic, String value) {
    producer.send(new ProducerRecord<>(topic, "key", value));
    producer.flush();
  }

  static Producer<String, String> transactional(String id) {
    var producer = producer(Map.of("transactional.id", id));
    producer.initTransactions();
    producer.beginTransaction();
    return producer;
  }

  static Producer<String, String> producer(Map<String, Object> extra) {
    var settings = new HashMap<>(extra);
    settings.put("bootstrap.servers", broker);
    return new KafkaProducer<>(settings, new StringSerializer(), new StringSerializer());
  }
}
