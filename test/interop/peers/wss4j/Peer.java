import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyFactory;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Properties;
import javax.security.auth.callback.Callback;
import javax.xml.parsers.DocumentBuilderFactory;
import javax.xml.transform.TransformerFactory;
import javax.xml.transform.dom.DOMSource;
import javax.xml.transform.stream.StreamResult;
import org.apache.ws.security.*;
import org.apache.ws.security.components.crypto.Merlin;
import org.apache.ws.security.message.*;
import org.w3c.dom.Document;

/**
 * Protects or opens envelopes with WSS4J. Arguments: the folder of keys, then job files. A job JOB is a properties
 * file; it reads JOB.in, and writes the envelope to JOB.out and what it found or why it failed to JOB.report.
 */
public class Peer {
  private static final String STORE_PASSWORD = "throwaway";
  private static final String SHA256 = "http://www.w3.org/2001/04/xmlenc#sha256";
  private static final String RSA_SHA256 = "http://www.w3.org/2001/04/xmldsig-more#rsa-sha256";

  private final Properties job = new Properties();
  private final Path keys;
  private final Document document;

  public static void main(String[] arguments) throws Exception {
    WSSConfig.init();
    for (String name : List.of(arguments).subList(1, arguments.length)) {
      List<String> report = new ArrayList<>();
      try {
        Peer peer = new Peer(Path.of(arguments[0]), name);
        if (peer.job.containsKey("steps")) peer.protect();
        else peer.open(report);
        TransformerFactory.newInstance().newTransformer()
            .transform(new DOMSource(peer.document), new StreamResult(new File(name + ".out")));
      } catch (Exception failure) {
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) report.add("failure " + cause);
      }
      Files.write(Path.of(name + ".report"), report);
    }
  }

  private Peer(Path keys, String name) throws Exception {
    this.keys = keys;
    try (var reader = Files.newBufferedReader(Path.of(name))) {
      job.load(reader);
    }
    document = DocumentBuilderFactory.newDefaultNSInstance().newDocumentBuilder().parse(new File(name + ".in"));
  }

  /** As the receiver, with the checks of the Basic Security Profile on unless the job is `outsideProfile`. */
  private void open(List<String> report) throws Exception {
    Merlin crypto = crypto("receiver", "sender");
    WSSecurityEngine engine = new WSSecurityEngine();
    engine.getWssConfig().setWsiBSPCompliant(!job.containsKey("outsideProfile"));
    var results = engine.processSecurityHeader(document, null, this::givePasswords, crypto, crypto);
    for (WSSecurityEngineResult result : results) {
      int action = (Integer) result.get(WSSecurityEngineResult.TAG_ACTION);
      if (result.get(WSSecurityEngineResult.TAG_PRINCIPAL) instanceof WSUsernameTokenPrincipal user) {
        report.add((user.isPasswordDigest() ? "digestUser " : "textUser ") + user.getName());
      }
      if (action == WSConstants.SIGN) {
        boolean isHmac = result.get(WSSecurityEngineResult.TAG_X509_CERTIFICATE) == null;
        report.add("signer " + (isHmac ? "HMAC" : result.get(WSSecurityEngineResult.TAG_PRINCIPAL)));
      }
      if (result.get(WSSecurityEngineResult.TAG_DATA_REF_URIS) instanceof List<?> references) {
        for (Object reference : references) {
          report.add((action == WSConstants.SIGN ? "signed " : "encrypted ")
              + ((WSDataRef) reference).getProtectedElement().getLocalName());
        }
      }
    }
  }

  private void givePasswords(Callback[] callbacks) {
    for (Callback callback : callbacks) {
      WSPasswordCallback request = (WSPasswordCallback) callback;
      if (request.getUsage() == WSPasswordCallback.DECRYPT) request.setPassword(STORE_PASSWORD);
      if (request.getUsage() == WSPasswordCallback.USERNAME_TOKEN) request.setPassword(job.getProperty("password"));
      if (request.getUsage() == WSPasswordCallback.SECRET_KEY && request.getIdentifier().equals(job.get("keySha1"))) {
        request.setKey(Base64.getDecoder().decode(job.getProperty("key")));
      }
    }
  }

  /** As the sender. */
  private void protect() throws Exception {
    WSSecHeader header = new WSSecHeader();
    header.insertSecurityHeader(document);
    new WSSecTimestamp().build(document, header);
    for (String step : job.getProperty("steps").split(",")) {
      switch (step) {
        case "login" -> login(header);
        case "sign" -> sign(header);
        case "encrypt" -> encrypt(header);
        default -> throw new IllegalArgumentException(step);
      }
    }
  }

  private void login(WSSecHeader header) throws Exception {
    WSSecUsernameToken token = new WSSecUsernameToken();
    token.setPasswordType((String) constant("passwordType", "PASSWORD_TEXT"));
    token.setUserInfo(job.getProperty("username"), job.getProperty("password"));
    token.build(document, header);
  }

  private void sign(WSSecHeader header) throws Exception {
    WSSecSignature signature = new WSSecSignature();
    signature.setUserInfo("sender", STORE_PASSWORD);
    signature.setKeyIdentifierType((Integer) constant("signingKey", "BST_DIRECT_REFERENCE"));
    signature.setSignatureAlgorithm(RSA_SHA256);
    signature.setDigestAlgo(SHA256);
    signature.setParts(parts(job.getProperty("signed", "Timestamp,Body")));
    signature.build(document, crypto("sender", "receiver"), header);
  }

  private void encrypt(WSSecHeader header) throws Exception {
    WSSecEncrypt encryption = new WSSecEncrypt();
    encryption.setUserInfo("receiver");
    encryption.setKeyIdentifierType((Integer) constant("encryptionKey", "ISSUER_SERIAL"));
    encryption.setKeyEnc(WSConstants.KEYTRANSPORT_RSAOEP);
    encryption.setSymmetricEncAlgorithm((String) constant("cipher", "AES_256_GCM"));
    encryption.setParts(parts(job.getProperty("encrypted", "Body")));
    encryption.build(document, crypto("sender", "receiver"), header);
  }

  private Object constant(String property, String fallback) throws Exception {
    return WSConstants.class.getField(job.getProperty(property, fallback)).get(null);
  }

  private static List<WSEncryptionPart> parts(String names) {
    List<WSEncryptionPart> parts = new ArrayList<>();
    for (String name : names.split(",")) {
      parts.add(switch (name) {
        case "Body" -> new WSEncryptionPart(name, WSConstants.URI_SOAP11_ENV, "Content");
        case "Ticket" -> new WSEncryptionPart(name, "urn:example:tickets", "Header");
        case "Timestamp" -> new WSEncryptionPart(name, WSConstants.WSU_NS, "Element");
        case "Signature" -> new WSEncryptionPart(name, WSConstants.SIG_NS, "Element");
        default -> new WSEncryptionPart(name, WSConstants.WSSE_NS, "Element");
      });
    }
    return parts;
  }

  /** Our own private key, and both certificates. */
  private Merlin crypto(String own, String other) throws Exception {
    String pem = Files.readString(keys.resolve(own + ".key.pem")).replaceAll("-----.*-----", "");
    var key = KeyFactory.getInstance("RSA").generatePrivate(new PKCS8EncodedKeySpec(Base64.getMimeDecoder().decode(pem)));
    KeyStore store = KeyStore.getInstance("JKS");
    store.load(null, null);
    store.setKeyEntry(own, key, STORE_PASSWORD.toCharArray(), new Certificate[] {certificate(own)});
    store.setCertificateEntry(other, certificate(other));
    Merlin crypto = new Merlin();
    crypto.setKeyStore(store);
    return crypto;
  }

  private Certificate certificate(String owner) throws Exception {
    try (var stream = Files.newInputStream(keys.resolve(owner + ".cert.pem"))) {
      return CertificateFactory.getInstance("X.509").generateCertificate(stream);
    }
  }
}
