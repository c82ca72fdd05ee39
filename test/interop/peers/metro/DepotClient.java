import example.depot.*;
import java.math.BigDecimal;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import javax.xml.namespace.QName;
import javax.xml.ws.Holder;

/** Calls the Depot. Arguments: the WSDL's URL and a port's name. */
public class DepotClient {
  static Depot depot;

  public static void main(String[] args) throws Exception {
    var service = new DepotService(URI.create(args[0]).toURL());
    depot = service.getPort(new QName("urn:example:depot", args[1]), Depot.class);
    var factory = new ObjectFactory();
    var lines = List.of(
        line("A-1", Integer.MAX_VALUE, Samples.DECIMAL),
        line("B-2", 0, new BigDecimal("-0.01")),
        line("C-3", Integer.MIN_VALUE, new BigDecimal(7)));

    echo("plain", order -> {});
    echo("nonAscii", order -> order.setCustomer(Samples.NON_ASCII));
    echo("markup", order -> order.setCustomer(Samples.MARKUP));
    echo("lineEnds", order -> order.setCustomer(Samples.LINE_ENDS));
    echo("nilNote", order -> order.setNote(factory.createOrderNote(null)));
    echo("textNote", order -> order.setNote(factory.createOrderNote("Fragile")));
    echo("oneLine", order -> order.getLine().add(lines.get(0)));
    echo("manyLines", order -> order.getLine().addAll(lines));

    var content = Binary.of(Samples.bytes());
    var size = new Holder<Long>();
    var sha256 = new Holder<String>();
    depot.upload("bytes.bin", content, size, sha256);
    Report.print("upload", Map.of("size", size.value, "sha256", sha256.value));
    Report.print("download", depot.download("bytes.bin").getInputStream().readAllBytes());

    try {
      depot.download(Samples.NON_ASCII);
    } catch (NotFound_Exception fault) {
      Report.printFault("notFound", fault, fault.getFaultInfo());
    }
  }

  static void echo(String name, Consumer<Order> change) {
    var order = new Order();
    order.setId(Samples.LONG);
    order.setCustomer("Ada");
    order.setPlaced(Samples.DATE_TIME);
    order.setExpress(true);
    change.accept(order);
    var holder = new Holder<>(order);
    depot.echoOrder(holder);
    Report.print(name, holder.value);
  }

  static Line line(String sku, int quantity, BigDecimal price) {
    var line = new Line();
    line.setSku(sku);
    line.setQuantity(quantity);
    line.setPrice(price);
    return line;
  }
}
