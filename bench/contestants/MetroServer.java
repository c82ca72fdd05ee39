import com.sun.net.httpserver.HttpServer;
import example.depot.Depot;
import example.depot.Order;
import example.stock.Count;
import example.stock.Stock;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Map;
import javax.activation.DataHandler;
import javax.jws.WebService;
import javax.xml.namespace.QName;
import javax.xml.transform.stream.StreamSource;
import javax.xml.ws.Endpoint;
import javax.xml.ws.Holder;

/** An echo on a free port. Arguments: the WSDL's file, its namespace, its port, and the path to serve. */
public class MetroServer {
  public static void main(String[] args) throws IOException {
    java.util.logging.LogManager.getLogManager().reset();
    var server = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
    var endpoint = Endpoint.create(args[1].equals("urn:example:stock") ? new StockEcho() : new DepotEcho());
    endpoint.setMetadata(List.of(new StreamSource(new File(args[0]))));
    endpoint.setProperties(Map.of(Endpoint.WSDL_PORT, new QName(args[1], args[2])));
    endpoint.publish(server.createContext(args[3]));
    server.start();
    System.out.println("http://127.0.0.1:" + server.getAddress().getPort());
    System.in.transferTo(OutputStream.nullOutputStream());
    System.exit(0);
  }

  @WebService(
      endpointInterface = "example.stock.Stock",
      targetNamespace = "urn:example:stock",
      serviceName = "StockService")
  public static class StockEcho implements Stock {
    @Override
    public void echoCount(Holder<Count> count) {}
  }

  @WebService(
      endpointInterface = "example.depot.Depot",
      targetNamespace = "urn:example:depot",
      serviceName = "DepotService")
  public static class DepotEcho implements Depot {
    @Override
    public void echoOrder(Holder<Order> order) {}

    @Override
    public void upload(String name, DataHandler content, Holder<Long> size, Holder<String> sha256) {
      throw new UnsupportedOperationException("Only echoOrder is measured");
    }

    @Override
    public DataHandler download(String name) {
      throw new UnsupportedOperationException("Only echoOrder is measured");
    }
  }
}
