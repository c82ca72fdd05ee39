import com.sun.net.httpserver.HttpServer;
import example.depot.*;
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

/** The Depot's echoOrder, on a free port. Argument: the path of depot.wsdl. */
@WebService(
    endpointInterface = "example.depot.Depot",
    targetNamespace = "urn:example:depot",
    serviceName = "DepotService")
public class MetroServer implements Depot {
  public static void main(String[] args) throws IOException {
    java.util.logging.LogManager.getLogManager().reset();
    var server = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
    var endpoint = Endpoint.create(new MetroServer());
    endpoint.setMetadata(List.of(new StreamSource(new File(args[0]))));
    endpoint.setProperties(Map.of(Endpoint.WSDL_PORT, new QName("urn:example:depot", "DepotSoap11")));
    endpoint.publish(server.createContext("/depot"));
    server.start();
    System.out.println("http://127.0.0.1:" + server.getAddress().getPort());
    System.in.transferTo(OutputStream.nullOutputStream());
    System.exit(0);
  }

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
