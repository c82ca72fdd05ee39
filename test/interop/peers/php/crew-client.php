<?php
// Calls the Crew, and prints what it gets as JSON. Arguments: the WSDL's path, an address and a version of SOAP.

[, $wsdl, $address, $version] = $argv;
$client = new SoapClient($wsdl, [
    'location' => $address,
    'soap_version' => $version === '1.2' ? SOAP_1_2 : SOAP_1_1,
    'cache_wsdl' => WSDL_CACHE_NONE,
]);
$ann = (object) ['name' => 'Änn <&>', 'rank' => null, 'scores' => [1, -2]];
$bob = (object) ['name' => 'Bob', 'rank' => 'mate', 'scores' => []];

$report = [
    'crew' => $client->echoCrew([$ann, $bob, null, $ann]),
    'empty' => $client->echoCrew([]),
    'nil' => $client->echoCrew(null),
    'divided' => $client->divide(7, 2),
];
try {
    $client->find('Eve');
} catch (SoapFault $fault) {
    // PHP reads a detail by its xsi:type alone, into a SoapVar.
    $nearest = $fault->detail->nearest;
    $report['fault'] = ['reason' => $fault->faultstring, 'type' => $nearest->enc_stype, 'detail' => $nearest->enc_value];
}
echo json_encode($report), "\n";
